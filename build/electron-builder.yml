appId: org.ringleader.app
icon: renderer/icon.svg
artifactName: ${name}-${version}-${os}-${arch}.${ext}
directories:
  output: release
  buildResources: build

# Every library is in the bundle.
files: [dist, docs, README.md, '!dist/types', '!node_modules']
npmRebuild: false
afterPack: ./build/after-pack.js
# Plain files, so that the worker threads and the WebAssembly load just as they do under Node.
asar: false
extraMetadata:
  main: dist/electron-main.js
  desktopName: ringleader.desktop
  author: { name: The Ringleader project }
  # A deb must name a home page. This is the manual that it installs.
  homepage: file:///opt/Ringleader/resources/app/README.md

win:
  # Not the portable exe: it runs from a new path each time, so the firewall asks each time.
  target: [nsis, zip]
nsis:
  # The firewall rule needs an administrator.
  perMachine: true
  oneClick: false
  include: build/firewall.nsh

mac:
  target: { target: dmg, arch: [arm64, x64] }
  category: public.app-category.education
  # Signed ad hoc, without which Apple silicon runs nothing. A hardened runtime needs a certificate.
  identity: '-'
  hardenedRuntime: false
  extendInfo:
    NSLocalNetworkUsageDescription: Ringleader finds the other PCs of your lab and holds elections with them.
    NSBonjourServices: [_ringleader._udp]

linux:
  target: [deb, AppImage]
  category: Education
  maintainer: The Ringleader project
  syncDesktopName: true
