// Makes sure that a folder may take the site. Usage: node site/folder.js FOLDER

import fs from "node:fs";
import path from "node:path";

const folder = process.argv[2];
const page = path.join(folder, "index.html");
if (fs.existsSync(page) && !fs.readFileSync(page, "utf8").includes('src="frac/main-')) {
  console.error(`${page} exists already, and is not the playground. Name another folder.`);
  process.exit(1);
}
