import { app, protocol, type Session } from 'electron';
import { pagesOf } from '../src/server/pages';

const SCHEME = 'app';

/** Where the window's page comes from. A scheme of our own gives it none of `file:`'s powers. */
export const PAGE_URL = `${SCHEME}://ringleader/`;

/** Call before the app is ready. */
export function confine(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, supportFetchAPI: true } },
  ]);
  app.on('web-contents-created', (_event, contents) => {
    contents.on('will-navigate', (event) => event.preventDefault());
    contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  });
  app.on('session-created', (session) => {
    session.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
    session.setPermissionCheckHandler(() => false);
    // Chromium downloads a dictionary for each language, even if no window checks spelling.
    session.setSpellCheckerEnabled(false);
    session.setSpellCheckerLanguages([]);
  });
}

export function servePages(session: Session): void {
  const pages = pagesOf('renderer');
  session.protocol.handle(SCHEME, (request) => pages.fetch(request));
}
