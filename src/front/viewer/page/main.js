// The viewer of `frac watch`: the page, on frac's server, with its place kept across a reload.

import { App } from "./app.js";
import { readPlace, stored } from "./place.js";
import { server } from "./server.js";

const app = new App(server);
app.open(readPlace(stored(() => JSON.parse(sessionStorage.place))));
app.onMove = () => stored(() => (sessionStorage.place = JSON.stringify(app.place)));
