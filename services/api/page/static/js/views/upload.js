// Uploading a file.

import { uploader } from "../data/uploader.js";
import { fill } from "../dom.js";

export async function show(element, view) {
  if (!element.querySelector(".drop")) fill(element, await uploader(view));
}
