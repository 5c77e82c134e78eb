// Line icons on a grid of 16.

/** @type {Record<string, string>} */
const PATHS = {
  alert: 'M8 2.2 14.5 13.5h-13zM8 6.5v3M8 11.5v.1',
  back: 'M10 3 5 8l5 5',
  bolt: 'M9 1.5 3 9h4.5L7 14.5 13 7H8.5z',
  box: 'M8 1.8 13.8 5v6L8 14.2 2.2 11V5zM2.2 5 8 8.2 13.8 5M8 8.2v6',
  break: 'M3 6h8v4a3 3 0 0 1-3 3H6a3 3 0 0 1-3-3zM11 7h1a2 2 0 0 1 0 4h-1.2M5.5 2v1.5M8.5 2v1.5',
  calendar: 'M2.5 3.5h11v10h-11zM2.5 6.5h11M5.5 2v2.5M10.5 2v2.5',
  check: 'M3 8.5 6.5 12 13 4.5',
  clock: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zM8 4.8V8l2.2 1.5',
  close: 'M4 4l8 8M12 4l-8 8',
  depot: 'M2.5 13.5v-7L8 2.5l5.5 4v7zM6 13.5V9h4v4.5',
  download: 'M8 2.5v8M4.5 7 8 10.5 11.5 7M3 13.5h10',
  edit: 'M3 13l.7-3L11 2.7 13.3 5 6 12.3z',
  fit: 'M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10',
  help: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zM6.3 6.5A1.7 1.7 0 1 1 8 8.2v.8M8 11.2v.1',
  jam: 'M2 13.5h12M4 13.5 7 2.5h2l3 11M5.9 6.5h4.2M5 10h6',
  lock: 'M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5',
  minus: 'M3.5 8h9',
  next: 'M6 3l5 5-5 5',
  pause: 'M5.5 3v10M10.5 3v10',
  phone:
    'M3 2.5h2.8l1.2 3.2-1.6 1.2a8 8 0 0 0 3.7 3.7L10.3 9l3.2 1.2V13c0 .5-.5.5-.5.5A10.5 10.5 0 0 1 2.5 3s0-.5.5-.5z',
  pin: 'M8 14.5S3.5 10 3.5 6.5a4.5 4.5 0 0 1 9 0C12.5 10 8 14.5 8 14.5zM8 6.5v.1',
  play: 'M4.5 2.8v10.4L13 8z',
  plus: 'M8 3.5v9M3.5 8h9',
  print: 'M4.5 6V2.5h7V6M4.5 11.5H2V6h12v5.5h-2.5M4.5 9.5h7v4h-7z',
  replan: 'M13.5 7A5.6 5.6 0 0 0 3.3 5M2.5 9a5.6 5.6 0 0 0 10.2 2M3 2v3.2h3.2M13 14v-3.2H9.8',
  search: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM10.3 10.3 14 14',
  swap: 'M2.5 5.5h11L10.5 2.5M13.5 10.5h-11l3 3',
  trash: 'M2.5 4.5h11M6 4.5v-2h4v2M4 4.5l.6 9h6.8l.6-9',
  truck: 'M3 11.5H1.5v-8h8v8H6M9.5 6h3l2 2.5v3H13M4.5 10.3a1.4 1.4 0 1 0 .01 0zM11.5 10.3a1.4 1.4 0 1 0 .01 0z',
  undo: 'M5.5 3 2.5 6l3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H6.5',
  unlock: 'M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 4.8-1',
  upload: 'M8 10.5v-8M4.5 6 8 2.5 11.5 6M3 13.5h10',
};

const SVG = 'http://www.w3.org/2000/svg';

/** @param {string} name */
export function icon(name) {
  const svg = document.createElementNS(SVG, 'svg');
  svg.setAttribute('viewBox', '0 0 16 16');
  svg.setAttribute('class', 'icon');
  svg.setAttribute('aria-hidden', 'true');
  svg.appendChild(document.createElementNS(SVG, 'path')).setAttribute('d', PATHS[name]);
  return svg;
}
