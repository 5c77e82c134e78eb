// Plans for the tests. Their routes are given, so what the page should show is known.

export const at = (time) => `2026-03-03T${time}:00+01:00`;

const CUSTOMERS = [
  ['A', 'Bakery Anders', 52.13, 5.08, '08:00', '09:15'],
  ['B', 'Florist Bloem', 52.15, 5.12, '10:00', '11:00'],
  ['C', 'Café Centraal', 52.13, 5.16, '11:00', '12:00'],
  ['D', 'Deli Dom', 52.06, 5.16, '08:00', '09:15'],
  ['E', 'Eetcafé Oost', 52.04, 5.12, '10:00', '12:00'],
  ['F', 'Fietsen Zuid', 52.06, 5.08, '13:00', '15:00'],
];

/** van-1 serves A, B and C; van-2 serves D, E and F; van-3 is free. Each customer was told a time. */
export function smallDay() {
  return {
    depots: [{ id: 'hub', location: { lat: 52.095, lon: 5.12 } }],
    vehicles: ['van-1', 'van-2', 'van-3'].map((id) => ({
      id,
      depot: 'hub',
      capacity: 20,
      shift: { start: at('07:00'), end: at('17:00') },
      breaks: [{ earliest: at('12:00'), latest: at('12:30'), duration: 1800 }],
    })),
    orders: CUSTOMERS.map(([id, name, lat, lon, start, end]) => ({
      id,
      quantity: 2,
      delivery: { location: { lat, lon }, service: 600, windows: [{ start: at(start), end: at(end) }] },
      metadata: { name, phone: '555 0100' },
    })),
    routes: [
      { vehicle: 'van-1', stops: ['A', 'B', 'C'] },
      { vehicle: 'van-2', stops: ['D', 'E', 'F'] },
    ],
    rules: { promise: 'time', tolerance: { late: 1800 } },
  };
}

/** Spokes around a depot, on x and y and in seconds, a vehicle for each. */
export function spokes(vehicles, stopsEach, shift = { start: 8 * 3600, end: 18 * 3600 }) {
  const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);
  const place = (vehicle, stop) => {
    const [angle, radius] = [(2 * Math.PI * (vehicle + 0.3 * (stop % 3))) / vehicles, 500 * stop];
    return { x: Math.round(radius * Math.cos(angle)), y: Math.round(radius * Math.sin(angle)) };
  };
  return {
    depots: [{ id: 'hub', location: { x: 0, y: 0 } }],
    vehicles: numbers(vehicles).map((vehicle) => ({ id: `v${vehicle}`, depot: 'hub', shift })),
    orders: numbers(vehicles).flatMap((vehicle) =>
      numbers(stopsEach).map((stop) => ({
        id: `o${vehicle}-${stop}`,
        delivery: { location: place(vehicle, stop), service: (shift.end - shift.start) / (2 * stopsEach) },
      })),
    ),
    routes: numbers(vehicles).map((vehicle) => ({
      vehicle: `v${vehicle}`,
      stops: numbers(stopsEach).map((stop) => `o${vehicle}-${stop}`),
    })),
  };
}

/** The same plan with only a matrix to say where things are. */
export function withoutCoordinates(plan) {
  const owners = [...plan.depots, ...plan.orders.map((order) => order.delivery)];
  const durations = owners.map(({ location: a }) =>
    owners.map(({ location: b }) => Math.round(Math.hypot(a.x - b.x, a.y - b.y) / 10)),
  );
  owners.forEach((owner, index) => (owner.location = { index }));
  return { ...plan, travel: { type: 'matrix', durations } };
}

/** If van-1 is held up for 130 minutes at 09:15, B and C are late, unless another vehicle is paid to serve them. */
export function dayWithAChoice() {
  const plan = smallDay();
  for (const vehicle of plan.vehicles) vehicle.costs = { fixed: 20, per_km: 1 };
  plan.vehicles[0].metadata = { driver: 'Ada', phone: '555 0111' };
  plan.orders[2].delivery.windows = [{ start: at('10:30'), end: at('11:00') }];
  plan.rules.goods = 'interchangeable';
  return plan;
}
