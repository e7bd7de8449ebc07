// Draws the served page that the address names.
import {byId} from '../../output/report/script/elements.js';
import {FOOTER} from '../../output/report/script/readable.js';
import {drawOneCall, drawSearch} from './pages/calls.js';
import {drawIncident, drawIncidents} from './pages/incidents.js';
import {drawNow, drawPhones} from './pages/now.js';
import {drawClient, drawSite} from './pages/patterns.js';
import {keepDrawing} from './refresh.js';
import {setUpSearchForm} from './search_form.js';

const [, area, subject] = location.pathname.split('/');
/** @type {Record<string, [import('./refresh.js').Draw, 'calls' | 'span' | 'none']>} */
const pages = {
  '': [drawNow, 'calls'],
  'calls': subject ? [() => drawOneCall(subject), 'none'] : [drawSearch, 'calls'],
  'incidents': [subject ? () => drawIncident(subject) : drawIncidents, 'none'],
  'clients': [() => drawClient(decodeURIComponent(subject)), 'span'],
  'site': [drawSite, 'span'],
  'phones': [drawPhones, 'none'],
};
const [draw, form] = pages[area];

byId('footer').textContent = FOOTER;
setUpSearchForm(form);
document.querySelector(`nav a[href="/${subject ? '-' : area}"]`)?.setAttribute('aria-current', 'page');
keepDrawing(draw);
