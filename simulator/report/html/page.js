// Puts the page together from its data.
/* global html, Diagram, Replay, linkChart, figureChart, timeChart, protocolChart */
'use strict';

const data = JSON.parse(document.getElementById('data').textContent);
const holder = html('div');
let player = null;

function stillPicture(drawing) {
  const diagram = new Diagram(drawing);
  diagram.show({wires: new Map(), processes: new Map()}, {}, [], false);
  return html('section', {id: 'network'}, html('h2', {}, 'The network'), diagram.element);
}

function showRun(run) {
  if (player !== null) player.stop();
  player = run.replay ? new Replay(run) : null;
  holder.replaceChildren(html(
      'div', {},
      html(
          'p', {id: 'heading'},
          run.heading.slice(data.model.length + 2).trim().replace('\n', '; ')),
      player !== null ? [player.element] : stillPicture(run.stage),
      run.deadlock ?
          html('pre', {id: 'deadlock', class: 'scrolls', tabindex: 0}, run.deadlock.trim()) :
          null,
      player !== null ? player.timeline.element : null,
      run.network ? stillPicture(run.network) : null, timeChart(run),
      html('div', {class: 'charts'}, linkChart(run), figureChart(run)),
      html(
          'details', {}, html('summary', {}, 'The plain report'),
          html('pre', {class: 'scrolls', tabindex: 0}, run.text))));
}

function switchTheme() {
  const root = document.documentElement;
  root.classList.toggle('dark', !root.classList.contains('dark'));
}

function onKey(event) {
  const isOwn = event.target.matches('input, select') ||
      (event.key === ' ' && event.target.matches('button, summary')) ||
      (event.target.matches('.scrolls') && event.target.scrollWidth > event.target.clientWidth);
  const isPlain = !event.altKey && !event.ctrlKey && !event.metaKey;
  if (player !== null && !isOwn && isPlain && player.press(event.key)) event.preventDefault();
}

const opening =
    data.runs.find((run) => run.stage && run.protocol.includes('eager')) || data.runs[0];
if (matchMedia('(prefers-color-scheme: dark)').matches) switchTheme();
document.body.append(html(
    'main', {},
    html(
        'header', {}, html('h1', {}, data.model),
        html('button', {id: 'theme', click: switchTheme}, 'Light or dark')),
    data.runs.length > 1 ? protocolChart(data, opening, showRun) : null, holder));
document.addEventListener('keydown', onKey);
showRun(opening);
// An address that ends in #12 opens at that step.
if (player !== null) player.go((Number(location.hash.slice(1)) || 0) - player.data.first);
