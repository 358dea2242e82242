// One entry for all of the page's tests, so that they share a server and a browser.
import "./page/export.js";
import "./page/presence.js";
import "./page/restart.js";
import "./page/tasks.js";
