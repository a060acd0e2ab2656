import { latestOnly, request } from './api.js';
import { fill } from './table.js';

const section = document.getElementById('near');
const form = section.querySelector('form');

const load = latestOnly(section.querySelector('.problem'), async signal => {
  const devices = await request(`api/readings/near?${new URLSearchParams(new FormData(form))}`, { signal });
  signal.throwIfAborted();
  const rows = devices.map(device =>
    [device.serial, `${(device.meters / 1000).toFixed(1)} km`, device.readings, `${device.watts.toFixed(1)} W`]);
  fill(section.querySelector('table'), rows, 'No device has sent a reading from there.');
});

form.addEventListener('submit', event => {
  event.preventDefault();
  load();
});
load();
