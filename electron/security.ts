import { app, protocol, type Session } from 'electron';
import { pagesOf } from '../src/server/pages';

const SCHEME = 'app';

/** The address of the window's page. Unlike `file:`, our own scheme gives no access to files. */
export const PAGE_URL = `${SCHEME}://ringleader/`;

/** Denies pages navigation, new windows and all permissions. Call it before the app is ready. */
export function restrictPages(): void {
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
