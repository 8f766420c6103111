// <oriel-window> as a card in a shop's page.
import assert from "node:assert/strict";
import { glb } from "./glb.js";
import { pixel, unlit } from "./sight.js";
import { eventually, screenshot } from "./site.js";

/**
 * A page of `server` with this body, in which `oriel` is the first element and `heard` lists the elements' events.
 * It is white, and cards are 200 by 150 pixels.
 */
export async function openCards(server, context, body) {
  const page = await context.newPage();
  await page.addInitScript(() => {
    window.heard = [];
    for (const type of ["load", "progress", "item", "arrive", "leave"]) {
      document.addEventListener(type, ({ detail }) => detail && window.heard.push({ type, ...detail }), true);
    }
  });
  const head = `<meta name="viewport" content="width=device-width"><script type="module" src="/site/web/oriel-window.js"></script>`;
  const style = "<style>body { margin: 0 } oriel-window { width: 200px; height: 150px }</style>";
  await page.goto(server.put("page.html", `<!doctype html><html lang="en"><title>Shop</title>${head}${style}<main>${body}</main>`));
  await page.evaluate(async () => {
    await customElements.whenDefined("oriel-window");
    window.oriel = document.querySelector("oriel-window");
  });
  return page;
}

export const showsAt = (page, [x, y], colour) => eventually(async () => assert.deepEqual(pixel(await screenshot(page), x, y), colour));

export const heard = (page, type) => page.evaluate((type) => window.heard.filter((event) => event.type === type), type);

/** A GLB of an unlit cube from −1 to 1, in one colour. */
export function cube(colour) {
  const POSITION = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((corner) => [1, 2, 4].map((bit) => (corner & bit ? 1 : -1)));
  const faces = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
  const indices = faces.flatMap(([a, b, c, d]) => [a, b, c, a, c, d]);
  return glb({ materials: [unlit(colour)], meshes: [{ POSITION, indices, material: 0 }], nodes: [{ mesh: 0 }] });
}
