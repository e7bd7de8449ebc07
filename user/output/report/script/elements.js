// Finds and makes elements. Data reaches the page only as text nodes, never as markup.
import {whole} from './readable.js';

/** @typedef {Node | string | false | undefined} Child left out if it is false, undefined or empty */

const MOST_ROWS = 200;

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element "${id}".`);
  return found;
}

/**
 * @param {string} name a tag, with an optional #id and .classes
 * @param {Child[]} children
 */
export function element(name, ...children) {
  const [, tag, id, classes] = /** @type {RegExpMatchArray} */ (name.match(/^(\w+)(?:#([\w-]+))?(.*)$/));
  const made = document.createElement(tag);
  if (id) made.id = id;
  if (classes) made.className = classes.replaceAll('.', ' ').trim();
  for (const child of children) {
    if (child !== false && child !== undefined && child !== '') made.append(child);
  }
  return made;
}

/**
 * @param {HTMLElement} table
 * @param {Child[]} headings
 * @param {Child[][]} rows
 */
export function fillTable(table, headings, rows, most = MOST_ROWS) {
  /** @type {(tag: string, cells: Child[]) => HTMLElement} */
  const row = (tag, cells) => element('tr', ...cells.map((cell) => element(tag, cell)));
  const note = rows.length > most ? [[`and ${whole(rows.length - most)} more`]] : [];
  const body = rows.length ? [...rows.slice(0, most), ...note] : [['None']];
  table.replaceChildren(row('th', headings), ...body.map((cells) => row('td', cells)));
  return table;
}

/**
 * @param {string} id
 * @param {string} title all that shows until it is opened
 * @param {Child[]} children
 */
export const fold = (id, title, ...children) => element(`details#${id}`, element('summary', title), ...children);
