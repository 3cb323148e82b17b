// The rows of a failure's sides, the model and the RTL: characters, drive, EEPROM and signals.
// Their record comes from bench/memo/explain/picture.c, and counts in cycles.
/* global GUTTER, lastAtOrBefore */
/* exported Sides */
'use strict';

/**
 * @typedef {{first: number, end: number, text: string, caption: string, tone: string}} Label
 *
 * A run is [cycle, value], or [cycle, value, step, count] for a value that moves by `step` at each
 * of `count` cycles. A value too wide for a number is hexadecimal text.
 * @typedef {[number, number | string, number?, number?]} Run
 *
 * @typedef {object} Signal
 * @property {string} path
 * @property {number} bits
 * @property {Record<string, string>} [names] of its states
 * @property {Run[]} runs each from its cycle's rising edge
 * @property {number} last the last cycle that is known
 *
 * @typedef {object} Side
 * @property {string} name
 * @property {Label[]} characters
 * @property {Label[]} writes
 * @property {Run[]} drive
 * @property {number} last
 * @property {number[]} words after the command
 *
 * @typedef {object} Failure
 * @property {Record<string, string>} explanation
 * @property {Side[]} sides
 * @property {Signal[]} signals
 * @property {number} first the command's first cycle
 * @property {number} failure
 * @property {number} last
 * @property {number[]} before the words
 * @property {{name: string, first: number, last: number}[]} areas
 *
 * @typedef {object} SideRow
 * @property {string} name
 * @property {number} height
 * @property {number} gap above it
 * @property {(paint: Painter, row: Row) => void} draw
 * @property {Signal} [signal]
 */

const STATE_ROWS = 3;  // of the RTL, at first
const LABEL_HEIGHT = 30;

class Sides {
  /**
   * @param {Failure} failure
   * @param {Trace} trace
   * @param {Viewport} view
   */
  constructor(failure, trace, view) {
    this.failure = failure;
    this.trace = trace;
    this.view = view;
    const ofModel = failure.signals.filter((s) => /^model\.(phase|link_state)$/.test(s.path));
    this.shown = [...ofModel, ...this.nearestStates()];
  }

  // The RTL's state registers that change nearest to the failure.
  nearestStates() {
    const {signals, failure} = this.failure;
    /** @param {Signal} signal */
    const distance = (signal) => signal.runs.slice(1).reduce(
        (least, run) => Math.min(least, Math.abs(run[0] - failure)), Infinity);
    const registers = signals.filter((s) =>
      s.path.startsWith('rtl.') && !/(_[dion]|_nxt|next\w*)$/i.test(s.path));
    const states = registers.filter((s) => /(state|step|phase|fsm|\.st\b)[^.]*$/i.test(s.path));
    return (states.length > 0 ? states : registers.filter((s) => s.names))
        .map((signal) => ({signal, cycles: distance(signal)}))
        .filter(({cycles}) => cycles < Infinity)
        .sort((a, b) => a.cycles - b.cycles)
        .slice(0, STATE_ROWS)
        .map(({signal}) => signal);
  }

  /** @param {Signal} signal */
  toggle(signal) {
    const others = this.shown.filter((shown) => shown !== signal);
    this.shown = others.length < this.shown.length ? others : [...others, signal];
  }

  /** @returns {SideRow[]} */
  rows() {
    return this.failure.sides.flatMap((side) => {
      const drive = {path: '', bits: 1, runs: side.drive, last: side.last};
      const scope = `${side.name.toLowerCase()}.`;
      /** @type {SideRow[]} */
      const rows = [
        {name: `${side.name}: characters`, height: LABEL_HEIGHT, gap: 10,
          draw: (paint, row) => this.drawLabels(paint, row, side.characters)},
        {name: `${side.name}: I/O drive`, height: 12, gap: 4,
          draw: (paint, row) => this.drawSignal(paint, row, drive, 'card', 0)},
        {name: `${side.name}: EEPROM`, height: LABEL_HEIGHT, gap: 4,
          draw: (paint, row) => this.drawLabels(paint, row, side.writes)},
      ];
      for (const signal of this.shown.filter((s) => s.path.startsWith(scope))) {
        const name = signal.path.split('.').slice(1).slice(-2).join('.');
        rows.push({name, height: 14, gap: 3, signal,
          draw: (paint, row) => this.drawSignal(paint, row, signal, 'faint', 0.5)});
      }
      return rows;
    });
  }

  /** @param {number} cycle */
  x(cycle) {
    return this.view.x(this.trace.timeNearCycle(cycle));
  }

  /**
   * A label too wide for its stretch moves aside, and a line leads from it to that stretch.
   * @param {Painter} paint
   * @param {Row} row
   * @param {Label[]} labels
   */
  drawLabels(paint, row, labels) {
    const boxes = labels.map((label) => {
      const [from, to] = [this.x(label.first), this.x(label.end)];
      const needed = Math.max(paint.widthOf(label.text, true), paint.widthOf(label.caption)) + 5;
      const visible = Math.min(to, paint.width) - Math.max(from, GUTTER);
      return {label, from, to, left: Math.max(from, GUTTER), width: Math.max(needed, visible)};
    }).filter((box) => box.to >= GUTTER && box.from <= paint.width);
    const needed = boxes.reduce((sum, box) => sum + box.width, 0);
    const placed = needed <= paint.width - GUTTER ? boxes :
        boxes.filter((box, i) => box.label.tone === 'problem' && i < 400).slice(0, 12);
    placed.reduce((free, box) => (box.left = Math.max(box.left, free)) + box.width + 1, GUTTER);
    placed.reduceRight((free, box) => (box.left = Math.min(box.left, free - box.width)) - 1,
        paint.width);
    const bottom = row.top + row.height - 3;
    for (const box of boxes) {
      const {label, from, to} = box;
      paint.use(label.tone).bar(from, to, bottom, 3);
      const [left, right] = placed.includes(box) ? [box.left, box.left + box.width] : [from, to];
      paint.use(label.tone, label.tone === 'problem' ? 0.22 : 0.12);
      paint.bar(left, right, row.top, row.height - 6);
      paint.quadrilateral([left, right], bottom - 3, [from, to], bottom);
      paint.use(label.tone).fit([label.text], left, right, row.top + 7, true);
      paint.fit([label.caption], left, right, row.top + 19);
    }
  }

  /**
   * The value after a cycle's edge, and the next cycle at which it changes.
   * @param {Signal} signal
   * @param {number} cycle
   */
  static valueAt(signal, cycle) {
    const index = lastAtOrBefore(signal.runs, cycle, (run) => run[0]);
    const [first, value, step = 0, count = 1] = signal.runs[index];
    const steps = Math.min(cycle - first, count - 1);
    const next = signal.runs[index + 1];
    return {
      value: typeof value === 'string' ? value : value + step * steps,
      until: steps < count - 1 ? cycle + 1 : next ? next[0] : signal.last + 1,
    };
  }

  /**
   * @param {Signal} signal
   * @param {number | string} value
   */
  static textOf(signal, value) {
    const hex = value.toString(16).toUpperCase().padStart(Math.ceil(signal.bits / 4), '0');
    return signal.names ? signal.names[value] || `?${hex}` : hex;
  }

  /**
   * @param {Painter} paint
   * @param {Row} row
   * @param {Signal} signal
   * @param {string} tone
   * @param {number} delay from the start of a cycle's period to its change
   */
  drawSignal(paint, row, signal, tone, delay) {
    const {trace, view} = this;
    const {top, height} = row;
    const start = signal.runs.length > 0 ? signal.runs[0][0] : Infinity;
    let cycle = Math.max(start, Math.floor(trace.cycleAt(view.from)) - 1);
    while (cycle <= signal.last && this.x(cycle + delay) < paint.width) {
      const {value, until} = Sides.valueAt(signal, cycle);
      const [left, right] = [this.x(cycle + delay), this.x(until + delay)];
      if (right - left < 1) {  // several changes to a pixel
        paint.use(tone, 0.6).bar(left, left, top, height);
        cycle = Math.max(until, Math.floor(trace.cycleAt(view.time(left + 1))) - 1);
        continue;
      }
      if (signal.bits === 1 && !signal.names) {
        paint.use(tone).bar(left, right, value ? top : top + height - 1, 1);
      } else {
        paint.use(tone, 0.13).bar(left, right, top, height);
        paint.use('ink').fit([Sides.textOf(signal, value)], Math.max(left, GUTTER),
            Math.min(right, paint.width), top + height / 2 + 1);
      }
      if (cycle > start) {
        paint.use(tone).bar(left, left, top, height);
      }
      cycle = until;
    }
  }

  /**
   * As "rtl.u_rx.state_q = RxIdle", or '' where it is not known.
   * @param {Signal} signal
   * @param {number} time
   */
  describe(signal, time) {
    const cycle = Math.floor(this.trace.cycleAt(time) - 0.5);
    return signal.runs.length > 0 && cycle >= signal.runs[0][0] && cycle <= signal.last ?
        `${signal.path} = ${Sides.textOf(signal, Sides.valueAt(signal, cycle).value)}` : '';
  }
}
