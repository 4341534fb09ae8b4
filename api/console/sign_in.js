import { hasToken, setToken } from './api.js';
import { control, part } from './dom.js';

const form = part('sign-in');
const field = control('token', HTMLInputElement);

// Loading the page again leaves nothing of the gateway in it.
part('sign-out').addEventListener('click', () => {
  setToken(null);
  location.reload();
});

/** Returns once the user has given a token, which may yet be wrong. */
export async function askForToken() {
  part('sign-in-problem').textContent = hasToken() ? 'The gateway does not know that token.' : '';
  setToken(null);
  for (const dialog of document.querySelectorAll('dialog')) dialog.close();
  form.hidden = false;
  field.focus();
  await new Promise((done) => void form.addEventListener('submit', done, { once: true }));
  setToken(field.value.trim());
  field.value = '';
  form.hidden = true;
}

form.addEventListener('submit', (event) => event.preventDefault());
