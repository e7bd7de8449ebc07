// Draws the served page that the address names.
import {byId} from '../../output/report/script/elements.js';
import {FOOTER} from '../../output/report/script/readable.js';
import {drawClient, drawNow, drawOneCall, drawPhones, drawSearch, drawSite} from './pages.js';
import {keepDrawing} from './refresh.js';
import {setUpSearchForm} from './search_form.js';

const [, area, subject] = location.pathname.split('/');
/** @type {Record<string, import('./refresh.js').Draw>} */
const pages = {
  '': drawNow,
  calls: subject ? () => drawOneCall(subject) : drawSearch,
  clients: () => drawClient(decodeURIComponent(subject)),
  site: drawSite,
  phones: drawPhones,
};

byId('footer').textContent = FOOTER;
setUpSearchForm(Boolean(subject) || area === 'site' || area === 'phones');
document.querySelector(`nav a[href="/${subject ? '-' : area}"]`)?.setAttribute('aria-current', 'page');
keepDrawing(pages[area]);
