// Building the document. Text is only ever added as text, never parsed as markup.
/* exported html, svg, formatted */
'use strict';

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') {
      element.addEventListener(name, value);
    } else {
      element.setAttribute(name, value);
    }
  }
  element.append(...children.flat().filter((child) => child !== null));
  return element;
}

/** An attribute whose value is a function is a listener. A child that is null is left out. */
function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

function formatted(number) {
  if (number === null || number === undefined) return '';
  return String(number >= 1000 ? Math.round(number) : Number(number.toPrecision(3)));
}
