// Draws the printed summary from the data that is in the page.
import {byId, element} from './elements.js';
import {FOOTER} from './readable.js';
import {SiteView} from './site_view.js';

/** @type {?import('./site_view.js').Summary} */
const summary = JSON.parse(byId('data').textContent ?? '');
const view = summary && new SiteView(summary, (text) => text, (name) => name);

byId('footer').textContent = FOOTER;
byId('page').append(view ?
  element('div', element('h1', 'The site\'s calls'), view.overview(), view.patterns(), view.clients(), view.hours()) :
  element('h1', 'No calls found'));
