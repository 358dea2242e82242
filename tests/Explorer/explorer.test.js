// One entry, so that these tests share a server and a browser.
import "./asyncapi.js";
import "./plugin/try-it-out.js";
import "./plugin/watch.js";
