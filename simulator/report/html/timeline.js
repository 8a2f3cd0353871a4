// What each process was doing at each step.
/* global html */
/* exported Timeline */
'use strict';

const activityWords = {
  running: 'running or ready',
  input: 'waiting for input',
  output: 'waiting to output',
  paused: 'paused',
  undoing: 'rolling back',
};

class Timeline {
  /** `seek(position)` is called when a row is clicked. */
  constructor(replay, seek) {
    const mostRows = 16;
    this.total = replay.steps.length;
    const all = this.findSpans(replay);
    const rows = all.slice(0, mostRows);
    const click = (event) => {
      const {left, width} = event.currentTarget.getBoundingClientRect();
      seek(Math.round((event.clientX - left) / width * this.total));
    };
    const seen = new Set(rows.flatMap((row) => row.spans.map((span) => span.doing)));
    this.element = rows.length === 0 ?
        null :
        html(
            'section', {id: 'timeline'}, html('h2', {}, 'Timeline, by step'),
            html(
                'div', {class: 'timeline'},
                rows.flatMap(
                    (row) =>
                        [html('span', {}, row.name),
                         html(
                             'div', {class: 'track', click},
                             row.spans.map((span) => this.drawSpan(span))),
    ])),
            html(
                'p', {class: 'legend'},
                Object.entries(activityWords)
                    .filter(([doing]) => seen.has(doing))
                    .map(([doing,
                           words]) => html('span', {}, html('i', {class: `span ${doing}`}), words)),
                all.length > mostRows ? `The first ${mostRows} of ${all.length} processes.` :
                                        null));
  }

  findSpans(replay) {
    const rows = new Map();
    [replay.opening, ...replay.steps].forEach((step, position) => {
      for (const {id, name, doing} of step.processes || []) {
        if (!rows.has(id)) rows.set(id, {id, name, spans: []});
        const spans = rows.get(id).spans;
        const last = spans[spans.length - 1];
        if (last && last.doing === doing) continue;
        if (last) last.to = position;
        spans.push({doing, from: position, to: this.total});
      }
    });
    return [...rows.values()].sort((a, b) => a.id - b.id);
  }

  drawSpan({doing, from, to}) {
    const span = html('i', {class: `span ${doing}`, title: activityWords[doing] || doing});
    span.style.left = `${from / this.total * 100}%`;
    span.style.width = `${(to - from) / this.total * 100}%`;
    return span;
  }

  show(position) {
    if (this.element === null) return;
    this.element.style.setProperty('--now', `${Math.min(position / this.total, 1) * 100}%`);
  }
}
