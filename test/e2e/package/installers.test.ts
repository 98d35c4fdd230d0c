import { getConfig, validateConfiguration } from 'app-builder-lib/out/util/config/config.js';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { filesIn } from '../../../build/files.js';
import { inCheckout, root } from '../../../build/paths.js';
import { SERVICE } from '../../../src/platform/discovery/mdns';
import { useBrowser } from '../../support/browser';
import { NOT_LINUX } from '../../support/machine.js';
import { needs } from '../../support/needs';
import { scratch } from '../../support/scratch';
import { besideEarlierBuild, expectLicenses, latestBuildFiles } from './contents';
import { expectWholeLab } from './whole-lab';

describe('the configuration', async () => {
  const config = await getConfig(root, 'build/electron-builder.yml', null);
  const validate = (candidate) => validateConfiguration(candidate, { isEnabled: false });

  it("fits electron-builder's schema, for every system", async () => {
    await validate(config);
    await expect(validate({ ...config, nsis: { perMashine: true } })).rejects.toThrow('nsis');
  });

  it('names only files that exist', () => {
    const named = [config.icon, config.nsis.include, config.extraMetadata.main, config.afterPack];
    expect(named.filter((file) => !existsSync(inCheckout(file)))).toEqual([]);
  });

  it('has the workflow sign the apps of pull requests too', () => {
    const workflow = readFileSync(inCheckout('.github/workflows/ci.yml'), 'utf8');
    expect(workflow).toMatch(/npm run dist\s+env:\s+(#.*\s+)*CSC_FOR_PULL_REQUEST: 'true'/);
  });

  it('tells macOS of the service that discovery uses', () => {
    expect(config.mac.extendInfo.NSBonjourServices).toEqual([
      `_${SERVICE.type}._${SERVICE.protocol}`,
    ]);
  });
});

describe('the packed app, with a placeholder for Electron', () => {
  needs(process.platform === 'linux' ? null : NOT_LINUX);
  const open = useBrowser();

  function pack() {
    const [electron, output] = [scratch(), scratch()];
    mkdirSync(join(electron, 'resources'));
    writeFileSync(join(electron, 'electron'), '');
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      [
        'node_modules/electron-builder/cli.js',
        '--config=build/electron-builder.yml',
        '--dir',
        `-c.electronDist=${electron}`,
        `-c.directories.output=${output}`,
      ],
      { cwd: root, encoding: 'utf8', env: { ...process.env, NO_UPDATE_NOTIFIER: '1' } },
    );
    expect(status, stdout + stderr).toBe(0);
    const unpacked = readdirSync(output).find((name) => name.endsWith('-unpacked'));
    return join(output, unpacked, 'resources/app');
  }

  it('holds every built file, and runs a lab with its window, scripts and storage', async () => {
    const app = besideEarlierBuild(pack);
    expect(readdirSync(app).sort()).toEqual(['README.md', 'dist', 'docs', 'package.json']);
    expect(filesIn(join(app, 'dist'))).toEqual(
      latestBuildFiles().filter((file) => !file.startsWith('types')),
    );
    expectLicenses(join(app, 'dist'));
    expect(JSON.parse(readFileSync(join(app, 'package.json'), 'utf8'))).toMatchObject({
      type: 'module',
      main: 'dist/electron-main.js',
    });
    await expectWholeLab(open, { program: [process.execPath, join(app, 'dist/ringleader.js')] });
  });
});
