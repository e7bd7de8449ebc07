// The shape of what report_page.cpp writes. Times are seconds since 1970.

/** @typedef {{start: number, end: number}} Span */
/** @typedef {Span & {words: string, problem: string, side: string}} Alert */
/** @typedef {Span & {problem: string, side: string, figures: number[]}} Evidence its figures share its span evenly */
/** @typedef {Span & {label: string, packets: number, frames: number}} Stream */
/** @typedef {Span & {isOpen: boolean, summary: string, place: string}} Incident */
/** @typedef {[name: string, roundTripMs: ?number, lostUp: ?number, lostDown: ?number]} Side */
/** @typedef {[time: number, ...figures: (number | null)[]]} TimelinePoint */
/** @typedef {[time: number, upMbps: number, downMbps: number]} LoadPoint */

/**
 * @typedef {object} Call
 * @property {string} title
 * @property {string} client its address
 * @property {string} name the client's, or empty
 * @property {string} server
 * @property {string} service
 * @property {string} side where the fault is
 * @property {string} place the same more finely, or empty
 * @property {string} trouble the kind of problem
 * @property {string} verdict
 * @property {string} standing the verdict, or `unmeasured` or `unconnected`
 * @property {string} summary
 * @property {string} blind what could not be measured
 * @property {number} start
 * @property {number} end
 * @property {number} step the seconds that each point covers
 * @property {string[]} codecs
 * @property {?number} mos
 * @property {[lan: Side, wan: Side]} sides
 * @property {[up: number, down: number]} packets
 * @property {Alert[]} alerts
 * @property {Stream[]} streams
 * @property {TimelinePoint[]} points
 * @property {string} parties the caller, the callee and the Call-ID, with spaces between
 * @property {string[]} facts
 * @property {[words: string, script: string][]} commands
 * @property {string[]} ladder the SIP messages, each as SECONDS:SENDER:NAME
 * @property {string[]} hops the same as `sip_ladder` has them; empty for an older event
 * @property {?number} status the final one
 * @property {LoadPoint[]} load of the whole link
 * @property {[direction: string, bps: ?number]} ceiling at which that was full
 * @property {string} cause
 * @property {string} uplink
 * @property {boolean} hasPbx
 * @property {string[]} findings as in its event; empty for an older one
 * @property {Evidence[]} evidence
 * @property {string[]} incidents
 */

/** @typedef {[value: number, count: number][]} Histogram */
/** @typedef {[time: number, server: string, seconds: number, bytes: number, bps: number]} VideoSession */

/**
 * @typedef {object} Report
 * @property {string[]} inputs
 * @property {string[]} sensors
 * @property {string[]} warnings
 * @property {Call[]} calls worst first
 * @property {Incident[]} incidents
 * @property {[figure: string, byMedia: [media: string, bins: Histogram][]][]} distributions
 * @property {[name: string, streams: number][]} codecs
 * @property {[client: string, sessions: VideoSession[]][]} videos
 */

export {};
