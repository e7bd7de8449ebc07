// A list that grows by a page at a time. The browser's history keeps how far, for the way back.
import {element} from '../../output/report/script/elements.js';
import {showError} from './refresh.js';

/**
 * @template Item
 * @param {string} words on its button
 * @param {(items: Item[]) => HTMLElement | false} draw
 * @param {(after: string) => Promise<[Item[], ?string]>} getPage
 * @param {(count: number, hasMore: boolean) => void} [onGrowth]
 */
export async function pagedList(words, draw, getPage, onGrowth) {
  /** @type {Item[]} */
  const items = [];
  /** @type {?string} */
  let next = '';
  const more = /** @type {HTMLButtonElement} */ (element('button#more', words));
  const list = element('div');
  /** @param {[Item[], ?string]} answer */
  const take = ([page, after]) => {
    items.push(...page);
    next = after;
  };
  /** @param {number} least */
  const grow = async (least) => {
    do {
      take(await getPage(next ?? ''));
    } while (next && items.length < least);
    list.replaceChildren(draw(items) || '');
    more.hidden = !next;
  };
  more.onclick = async (event) => {
    if (event.detail > 1) return;
    const before = items.length;
    more.disabled = true;
    await grow(0).then(() => showError(null), showError);
    more.disabled = false;
    history.replaceState({...history.state, shown: items.length}, '');
    list.querySelectorAll('tr:not(:first-child), p')[before]?.querySelector('a')?.focus({preventScroll: true});
    onGrowth?.(items.length, Boolean(next));
  };
  await grow(history.state?.shown ?? 0);
  return {count: items.length, hasMore: Boolean(next), view: element('div', list, element('p', more))};
}
