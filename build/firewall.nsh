; Lets other PCs reach the installed app. electron-builder inserts the two custom macros.

!define RINGLEADER_PROGRAM 'program="$INSTDIR\${APP_EXECUTABLE_FILENAME}"'
!define RINGLEADER_FIREWALL '"$SYSDIR\netsh.exe" advfirewall firewall'

; Every rule for the program goes. A cancelled prompt leaves block rules, which beat allow rules.
!macro deleteFirewallRules
  nsExec::ExecToLog '${RINGLEADER_FIREWALL} delete rule name=all ${RINGLEADER_PROGRAM}'
  Pop $0
!macroend

!macro customInstall
  !insertmacro deleteFirewallRules
  ; Any profile, because Windows takes a switch with no router for a public network.
  nsExec::ExecToLog '${RINGLEADER_FIREWALL} add rule name="Ringleader" dir=in action=allow profile=any ${RINGLEADER_PROGRAM}'
  Pop $0
  StrCmp $0 "0" +2
  MessageBox MB_ICONEXCLAMATION "The firewall rule could not be added. Allow Ringleader through the firewall, or other PCs may not reach this one." /SD IDOK
!macroend

!macro customUnInstall
  !insertmacro deleteFirewallRules
!macroend
