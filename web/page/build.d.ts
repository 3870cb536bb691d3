// What `site/build.js` gives the page.

declare const WORKER_URL: string;
declare const WORDS: { reserved: string[]; statements: string[] };

/** The URL of a file. */
declare module "*.bin" {
  const url: string;
  export default url;
}
declare module "*.data" {
  const url: string;
  export default url;
}
declare module "*.frac" {
  const text: string;
  export default text;
}
