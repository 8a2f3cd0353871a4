// Bar charts. Each is a table with its numbers written out, so a screen reader can read it too.
/* global html, formatted */
/* exported linkChart, figureChart, timeChart, protocolChart */
'use strict';

function bar(kind, value, most) {
  const drawn = html('i', {class: `bar ${kind}`});
  drawn.style.width = `${most > 0 ? value / most * 100 : 0}%`;
  return drawn;
}

function barTable(headings, rows) {
  const cell = (content) => html('td', typeof content === 'string' ? {} : {class: 'bars'}, content);
  return html(
      'table', {}, html('tr', {}, headings.map((text) => html('th', {scope: 'col'}, text))),
      rows.map(
          ([name, ...cells]) => html('tr', {}, html('th', {scope: 'row'}, name), cells.map(cell))));
}

function linkChart(run) {
  if (run.links.length === 0) return null;
  const most = Math.max(...run.links.map((link) => link.jobs + link.nulls));
  const rows = run.links.map(({name, jobs, nulls}) => [name, String(jobs), String(nulls), [
                               bar('jobs', jobs, most), bar('nulls', nulls, most)
                             ]]);
  return html(
      'section', {id: 'overhead'}, html('h2', {}, 'Null overhead by link'),
      barTable(['link', 'jobs', 'nulls', ''], rows),
      html(
          'p', {class: 'legend'}, html('span', {}, html('i', {class: 'bar jobs'}), 'jobs'),
          html('span', {}, html('i', {class: 'bar nulls'}), 'nulls'),
          run.link_count > rows.length ? `The ${rows.length} of ${run.link_count} with most.` :
                                         null));
}

function figureChart(run) {
  const names = Object.keys(run.figures);
  if (names.length === 0) return null;
  const holder = html('div');
  const choice =
      html('select', {'aria-label': 'Figure'}, names.map((name) => html('option', {}, name)));
  const draw = () => {
    const nodes = run.figures[choice.value];
    const isShare = ['utilization', 'blocked', 'service_level', 'loss'].includes(choice.value);
    const most = Math.max(isShare ? 1 : 0, ...nodes.map((node) => node.value));
    holder.replaceChildren(
        barTable(
            ['node', choice.value, ''],
            nodes.map(({name, value}) => [name, formatted(value), bar('jobs', value, most)])),
        html(
            'p', {class: 'legend'},
            run.node_count > nodes.length ?
                `The ${nodes.length} highest of ${run.node_count} nodes.` :
                ''));
  };
  choice.value = ['utilization', 'mean_jobs'].find((name) => names.includes(name)) || names[0];
  choice.addEventListener('change', draw);
  draw();
  return html('section', {id: 'figures'}, html('h2', {}, 'Node figures ', choice), holder);
}

/** Each chart is an SVG image, in which nothing can run. */
function timeChart(run) {
  const names = Object.keys(run.over_time);
  if (names.length === 0) return null;
  const picture = html('img');
  const choice = html(
      'select', {'aria-label': 'Figure over time'}, names.map((name) => html('option', {}, name)));
  const draw = () => {
    picture.src = `data:image/svg+xml,${encodeURIComponent(run.over_time[choice.value])}`;
    picture.alt = `${choice.value} by interval, at the nodes where it is highest`;
  };
  choice.addEventListener('change', draw);
  draw();
  return html('section', {id: 'over-time'}, html('h2', {}, 'Over time ', choice), picture);
}

/** `choose(run)` is called when another protocol is picked for the replay. */
function protocolChart(data, chosen, choose) {
  const columns = [
    ['nulls per real message', 'null_ratio', 'nulls'],
    ['deadlocks recovered', 'deadlocks', 'nulls'],
    ['rollbacks', 'rollbacks', 'nulls'],
    ['share of time blocked', 'blocked', 'nulls'],
    ['speed-up', 'speed_up', 'jobs'],
  ];
  const rows = data.runs.map((run) => {
    const radio = html('input', {type: 'radio', name: 'protocol', change: () => choose(run)});
    radio.checked = run === chosen;
    radio.disabled = !run.stage;
    const measures = columns.map(
        ([, key, kind]) =>
            [html('span', {class: 'amount'}, formatted(run[key])),
             html(
                 'span', {class: 'gauge'},
                 bar(kind, run[key] || 0, Math.max(...data.runs.map((each) => each[key] || 0)))),
    ]);
    return [html('label', {}, radio, ` ${run.protocol}`), run.status, ...measures];
  });
  return html(
      'section', {id: 'protocols'}, html('h2', {}, 'The protocols side by side'),
      html(
          'div', {class: 'scrolls'},
          barTable(['replay', 'status', ...columns.map(([heading]) => heading)], rows)),
      html(
          'p', {},
          data.digests_agree ? 'Every run that finished has the same digest.' :
                               'The digests differ.'));
}
