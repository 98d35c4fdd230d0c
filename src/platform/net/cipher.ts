import { createCipheriv, createDecipheriv, createHmac, scrypt } from 'node:crypto';

/** Electron's build of OpenSSL has no ChaCha20. */
const ALGORITHM = 'aes-256-gcm';
export const TAG_BYTES = 16;
export const COUNTER_BYTES = 6;

/** This costs about 0.1 s: once at each start, and for each guess of an attacker. */
const SCRYPT_COST = { N: 2 ** 15, r: 8, p: 1, maxmem: 64 * 1024 * 1024 };

export function keyFrom(passphrase: string, salt: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    scrypt(passphrase.normalize(), salt, 32, SCRYPT_COST, (error, key) =>
      error ? reject(error) : resolve(key),
    ),
  );
}

/** Encrypts with a key derived for one sender and one purpose. No counter may be used twice. */
export class Cipher {
  readonly #key: Buffer;

  constructor(labKey: Buffer, purpose: 'datagrams' | 'frames', ...salts: Buffer[]) {
    this.#key = createHmac('sha256', labKey).update(purpose).update(Buffer.concat(salts)).digest();
  }

  encrypt(counter: number, plain: Buffer): Buffer {
    const cipher = createCipheriv(ALGORITHM, this.#key, nonce(counter));
    return Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
  }

  /** Null unless it was encrypted with this key and this counter, and is unchanged. */
  decrypt(counter: number, encrypted: Buffer): Buffer | null {
    if (encrypted.length < TAG_BYTES) return null;
    const decipher = createDecipheriv(ALGORITHM, this.#key, nonce(counter));
    decipher.setAuthTag(encrypted.subarray(-TAG_BYTES));
    try {
      return Buffer.concat([decipher.update(encrypted.subarray(0, -TAG_BYTES)), decipher.final()]);
    } catch {
      return null;
    }
  }
}

function nonce(counter: number): Buffer {
  const bytes = Buffer.alloc(12);
  bytes.writeUIntBE(counter, 0, COUNTER_BYTES);
  return bytes;
}
