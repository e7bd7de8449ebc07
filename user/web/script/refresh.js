// Draws a page again while it may change, and shows what goes wrong.
import {byId} from '../../output/report/script/elements.js';

/** @typedef {() => Promise<boolean | void>} Draw returns whether there may be more to come */

const REFRESH_MS = 3000;

/**
 * The keyboard keeps its place.
 * @param {Draw} draw
 */
export async function keepDrawing(draw) {
  const page = byId('page');
  let goesOn;
  try {
    const focused = document.activeElement instanceof HTMLAnchorElement && document.activeElement.href;
    goesOn = document.hidden && page.hasChildNodes() || await draw();
    if (focused && document.activeElement === document.body) {
      [...page.querySelectorAll('a')].find((one) => one.href === focused)?.focus({preventScroll: true});
    }
    byId('error').hidden = true;
  } catch (error) {
    Object.assign(byId('error'), {hidden: false, textContent: /** @type {Error} */ (error).message});
    goesOn = page.hasChildNodes();
  }
  if (goesOn) setTimeout(keepDrawing, REFRESH_MS, draw);
}
