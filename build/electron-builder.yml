{
  "appId": "org.ringleader.app",
  "directories": { "output": "release", "buildResources": "build" },
  "files": ["dist/**", "package.json", "!node_modules/**"],
  "npmRebuild": false,
  "linux": { "category": "Education" }
}
