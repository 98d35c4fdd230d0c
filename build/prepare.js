// npm runs this before it packs the checkout, and when it installs it from a git address.
import { buildIfStale } from './set-up.js';

buildIfStale();
