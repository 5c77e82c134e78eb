// A stand-in for Nominatim on loopback. A search finds every entry of the street that it names.

import { once } from 'node:events';
import { createServer } from 'node:http';

const MAP = [
  ['Molenstraat', '12', 'Utrecht', 52.09, 5.11],
  ['Kade', '4', 'Zeist', 52.08, 5.23],
  ['Kerkstraat', '3', 'Houten', 52.03, 5.17],
  ['Kerkstraat', '3', '<b>Maarssen</b>', 52.14, 5.04],
];

export async function startGeocoder() {
  const asked = [];
  const server = createServer((request, response) => {
    const query = new URL(request.url, 'http://127.0.0.1').searchParams.get('q');
    asked.push(query);
    const places = MAP.filter(([road]) => query.includes(road)).map(([road, number, city, lat, lon]) => ({
      lat: String(lat),
      lon: String(lon),
      place_rank: 30,
      display_name: `${number}, ${road}, ${city}, Nederland`,
      address: { house_number: number, road, city },
    }));
    response.setHeader('Connection', 'close').end(JSON.stringify(places));
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return { asked, flags: ['--geocoder-url', `http://127.0.0.1:${server.address().port}`, '--geocoder-interval', '0'] };
}
