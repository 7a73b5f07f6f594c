/** Requests to the monitor, with its token if it wants one. */
import { find } from './dom.js';

const TIMEOUT_MS = 4000;
const login = find<HTMLDialogElement>('#login');

/** A token in the fragment never reaches a server's log; it is also taken off the screen. */
function takeTokenFromAddress(): void {
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (!token) return;
  sessionStorage.setItem('token', token);
  history.replaceState(null, '', location.pathname + location.search);
}
takeTokenFromAddress();
addEventListener('hashchange', takeTokenFromAddress);
login.addEventListener('submit', () => {
  const typed = find<HTMLInputElement>('#token').value;
  sessionStorage.setItem('token', typed.replace(/[^!-~]/g, ''));
});

/** Rejects with words for the operator. With a body, it is a command. */
export async function request(path: string, body?: object): Promise<Response> {
  const token = sessionStorage.getItem('token');
  const response = await fetch(`api/${path}`, {
    method: body ? 'POST' : 'GET',
    body: body && JSON.stringify(body),
    headers: {
      ...(body && { 'content-type': 'application/json' }),
      ...(token && { authorization: `Bearer ${token}` }),
    },
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    throw new Error('The monitor does not answer.');
  });
  if (response.status === 401 && !login.open) login.showModal();
  if (!response.ok) throw new Error(await response.text());
  login.close();
  return response;
}
