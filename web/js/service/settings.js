// What the operator has set for the page.

export const settings = {
  tiles: /** @type {{ url: string, attribution: string } | null} */ (null),
  roads: false,
  road_travels: /** @type {('osrm' | 'valhalla')[]} */ ([]),
  geocoder: false,
};

export async function loadSettings() {
  Object.assign(settings, await (await fetch('assets/settings.json')).json());
}
