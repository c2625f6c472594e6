// Where the stand-alone page starts.

import { Roll } from "./roll.js";

const pageData = JSON.parse(document.getElementById("scene").textContent);
new Roll(document.querySelector("main"), pageData).focus();
