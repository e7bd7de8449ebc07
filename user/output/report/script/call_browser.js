// The report's list of calls and of videos, its filter, and the call that is open.
import {drawCall} from './call_view.js';
import {byId, element, fillTable} from './elements.js';
import {dateAndTime, plural, whole} from './readable.js';

/** @typedef {import('./report_data.js').Call} Call */

const PAGE = 25;

/** @param {Call} call */
export const isTroubled = (call) => call.verdict !== 'good';

/** @param {string} text */
const folded = (text) => text.normalize('NFKD').replace(/\p{M}/gu, '').toUpperCase();

export class CallBrowser {
  /** @param {import('./report_data.js').Report} report */
  constructor(report) {
    this.report = report;
    this.limit = PAGE;
    /** @type {Call | undefined} */
    this.openCall = undefined;
    this.filter = /** @type {HTMLInputElement} */ (byId('filter'));
    this.table = /** @type {HTMLTableElement} */ (byId('calls'));
    this.table.className = 'calls';
    this.filter.oninput = () => {
      this.limit = PAGE;
      this.draw();
    };
    byId('more').onclick = () => {
      this.limit += 4 * PAGE;
      this.draw();
    };
  }

  /** @param {Call} call */
  openButton(call) {
    const button = element('button', call.title);
    button.onclick = () => {
      this.open(call);
      this.draw();
      byId('call').scrollIntoView();
    };
    return button;
  }

  draw() {
    const matches = this.matcher();
    const part = folded(this.filter.value.trim());
    const calls = this.report.calls.filter((call) => matches(call.client) || folded(call.name).includes(part) ||
        call.parties.toLowerCase().split(' ').some(matches));
    const shown = calls.slice(0, this.limit);
    if (!this.openCall || !calls.includes(this.openCall)) this.open(calls[0]);
    fillTable(this.table, ['Start', 'Length', 'Call', 'Client', 'Result'], shown.map((call) => [
      dateAndTime(call.start), `${whole(call.end - call.start)} s`, this.openButton(call),
      call.client, element(isTroubled(call) ? 'span.bad' : 'span', call.summary),
    ]), this.limit);
    shown.forEach((call, i) => this.table.rows[i + 1].classList.toggle('open', call === this.openCall));
    byId('shown').textContent = `${whole(shown.length)} of ${plural(calls.length, 'call')}, worst first.`;
    byId('more').hidden = calls.length <= this.limit;
    fillTable(byId('videos'), ['Client', 'Recognised', 'Server', 'Length (s)', 'MB', 'kbit/s'],
        this.report.videos.filter(([address]) => matches(address)).flatMap(([address, sessions]) =>
          sessions.map(([time, server, seconds, bytes, rate]) =>
            [address, dateAndTime(time), server, whole(seconds), (bytes / 1e6).toFixed(1), whole(rate / 1000)])));
  }

  /**
   * @private
   * @param {Call | undefined} call
   */
  open(call) {
    this.openCall = call;
    drawCall(byId('call'), call);
  }

  /**
   * A whole address means that client alone. Anything else is the start of one.
   * @private
   * @returns {(address: string) => boolean}
   */
  matcher() {
    const text = this.filter.value.trim().toLowerCase();
    const isWhole = this.report.calls.some((call) => call.client === text) ||
        this.report.videos.some(([address]) => address === text);
    return (address) => (isWhole ? address === text : address.startsWith(text));
  }
}
