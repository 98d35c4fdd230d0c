name: CI

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, node: 20, command: .ci/run }
          - { os: macos-latest, node: 24, command: npm test }
          # The other tests of processes stop and freeze them with signals, which Windows lacks.
          - { os: windows-latest, node: 24, command: npm test -- --project=pure }
          - { os: windows-latest, node: 24, command: npm test -- test/e2e/package }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - name: Allow LANs of namespaces, and shared folders
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq iproute2 nftables bindfs
          sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: ${{ matrix.command }}

  installers:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          cache: npm
      - run: npm run dist
        env:
          # Otherwise a pull request's app is not signed at all, and Apple silicon will not run it.
          # The signature is ad hoc, so there is no secret for a pull request to read.
          CSC_FOR_PULL_REQUEST: 'true'
      - uses: actions/upload-artifact@v4
        with:
          name: ringleader-${{ runner.os }}
          if-no-files-found: error
          path: |
            release/*.exe
            release/*.zip
            release/*.dmg
            release/*.deb
            release/*.AppImage

      - name: Install the deb and run it
        if: runner.os == 'Linux'
        env:
          DESKTOP_APP: /opt/Ringleader/ringleader
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq xvfb ./release/*.deb
          xvfb-run npm test -- real-electron

      - name: Install from the dmg and run it
        if: runner.os == 'macOS'
        env:
          DESKTOP_APP: /Applications/Ringleader.app/Contents/MacOS/Ringleader
        run: |
          hdiutil attach -mountpoint /Volumes/Ringleader release/*-arm64.dmg
          cp -R /Volumes/Ringleader/Ringleader.app /Applications/
          codesign --verify --deep --strict /Applications/Ringleader.app
          npm test -- real-electron

      - name: Run the installer, look for its firewall rule, and run the app
        if: runner.os == 'Windows'
        shell: pwsh
        env:
          DESKTOP_APP: C:\Program Files\Ringleader\Ringleader.exe
        run: |
          Start-Process (Get-Item release/*.exe).FullName -ArgumentList /S -Wait
          Get-NetFirewallRule -DisplayName Ringleader -ErrorAction Stop
          npm test real-electron
