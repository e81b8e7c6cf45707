; The setup program for Windows. `cargo xtask package --windows` defines VERSION, FOLDER and SETUP.
;
; The archive's own install.exe places and removes the app and the plugins. This adds the Start menu
; entries, the manual, the uninstaller and the line in Windows' list of apps.

Target amd64-unicode
Name Biphase
OutFile "${SETUP}"
; It asks for elevation only when it is to install for everyone, by starting itself again.
RequestExecutionLevel user
ManifestDPIAware true
BrandingText "Biphase ${VERSION}"

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName Biphase
VIAddVersionKey FileDescription "Biphase setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey ProductVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT or Apache-2.0 licence"

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include nsDialogs.nsh

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\Biphase"
!define FOR_EVERYONE "$PROGRAMFILES64\Biphase"
!define MUI_ICON "../../assets/windows/icon.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_INSTFILESPAGE_FINISHHEADER_TEXT "Biphase is installed"
!define MUI_INSTFILESPAGE_FINISHHEADER_SUBTEXT "Open it from the Start menu, or rescan the plugins in your DAW."

Page custom AskWhoFor TakeWhoFor
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; "--system" or nothing, as install.exe takes it.
Var Scope
Var EveryoneButton

; If the scope needs an administrator and this is none, has PROGRAM do the work as one, and ends.
; Goes on with the error flag set if the user refuses.
!macro Elevate PROGRAM
  UserInfo::GetAccountType
  Pop $0
  ClearErrors
  ${If} $Scope != ""
  ${AndIf} $0 != "Admin"
    StrCpy $0 "/AllUsers"
    ${If} ${Silent}
      StrCpy $0 "/AllUsers /S"
    ${EndIf}
    HideWindow
    ExecShellWait runas "${PROGRAM}" $0
    ${IfNot} ${Errors}
      SetErrorLevel 0
      Quit
    ${EndIf}
    BringToFront
    SetErrors
  ${EndIf}
!macroend

; Runs install.exe, and shows its reason if it fails.
!macro RunInstall OPTIONS
  ${Do}
    nsExec::ExecToStack '"$PLUGINSDIR\files\install.exe" --quiet ${OPTIONS}'
    Pop $0
    Pop $1
    ${If} $0 == 0
      ${Break}
    ${EndIf}
    MessageBox MB_RETRYCANCEL|MB_ICONSTOP "$1" /SD IDCANCEL IDRETRY +3
    SetErrorLevel 2
    Abort
  ${Loop}
!macroend

Function .onInit
  ${GetParameters} $0
  ClearErrors
  ${GetOptions} $0 "/AllUsers" $1
  ${IfNot} ${Errors}
    StrCpy $Scope "--system"
    !insertmacro Elevate $EXEPATH
    ${If} ${Errors}
      Abort
    ${EndIf}
  ${EndIf}
FunctionEnd

Function AskWhoFor
  ${If} $Scope != ""
    Abort
  ${EndIf}
  !insertmacro MUI_HEADER_TEXT "Install Biphase ${VERSION}" "The time code app, and its VST3 and CLAP plugins."
  nsDialogs::Create 1018
  Pop $0
  ${NSD_CreateRadioButton} 0 8u 100% 12u "For &me only"
  Pop $1
  ${NSD_CreateRadioButton} 0 56u 100% 12u "For &everyone who uses this computer"
  Pop $EveryoneButton
  ${NSD_CreateLabel} 12u 22u -12u 26u "This needs no administrator. A DAW that does not find the plugin must \
    be told to look in $LOCALAPPDATA\Programs\Common."
  Pop $0
  ${NSD_CreateLabel} 12u 70u -12u 26u "Windows will ask for an administrator's permission. The plugins go in \
    $COMMONFILES64, where every DAW looks."
  Pop $0
  ; An upgrade goes where the last version went.
  ${If} ${FileExists} "${FOR_EVERYONE}\biphase.exe"
    StrCpy $1 $EveryoneButton
  ${EndIf}
  ${NSD_Check} $1
  nsDialogs::Show
FunctionEnd

Function TakeWhoFor
  ${NSD_GetState} $EveryoneButton $0
  ${If} $0 == ${BST_CHECKED}
    StrCpy $Scope "--system"
    !insertmacro Elevate $EXEPATH
    ${If} ${Errors}
      StrCpy $Scope ""
      Abort
    ${EndIf}
  ${EndIf}
FunctionEnd

Section
  StrCpy $INSTDIR "$LOCALAPPDATA\Programs\Biphase"
  ${If} $Scope != ""
    SetShellVarContext all
    StrCpy $INSTDIR "${FOR_EVERYONE}"
  ${EndIf}
  InitPluginsDir
  SetOutPath "$PLUGINSDIR\files"
  File "${FOLDER}/*.exe" "${FOLDER}/Biphase.clap"
  File /r "${FOLDER}/Biphase.vst3"
  !insertmacro RunInstall $Scope

  SetOutPath "$INSTDIR\manual"
  File "${FOLDER}/README.md" "${FOLDER}/LICENSE-*"
  File /r "${FOLDER}/docs" "${FOLDER}/assets"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  ; A shortcut starts in the last folder that was written to.
  SetOutPath $INSTDIR
  CreateShortcut "$SMPROGRAMS\Biphase.lnk" "$INSTDIR\biphase-app.exe"
  StrCpy $OUTDIR "%USERPROFILE%"
  CreateShortcut "$SMPROGRAMS\Biphase Command Prompt.lnk" "$SYSDIR\cmd.exe" '/k set "PATH=$INSTDIR;%PATH%"'

  WriteRegStr SHCTX "${LISTING}" DisplayName Biphase
  WriteRegStr SHCTX "${LISTING}" DisplayVersion "${VERSION}"
  WriteRegStr SHCTX "${LISTING}" DisplayIcon "$INSTDIR\biphase-app.exe"
  WriteRegStr SHCTX "${LISTING}" Publisher Biphase
  WriteRegStr SHCTX "${LISTING}" InstallLocation $INSTDIR
  WriteRegStr SHCTX "${LISTING}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr SHCTX "${LISTING}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD SHCTX "${LISTING}" NoModify 1
  WriteRegDWORD SHCTX "${LISTING}" NoRepair 1
SectionEnd

Function un.onInit
  ${If} $INSTDIR == "${FOR_EVERYONE}"
    StrCpy $Scope "--system"
    SetShellVarContext all
    !insertmacro Elevate "$INSTDIR\uninstall.exe"
    ${If} ${Errors}
      Abort
    ${EndIf}
  ${EndIf}
FunctionEnd

; Only what was installed is removed, since a user may have recorded in this folder.
Section Uninstall
  InitPluginsDir
  SetOutPath "$PLUGINSDIR\files"
  File "${FOLDER}/install.exe"
  !insertmacro RunInstall "--uninstall $Scope"
  SetOutPath $TEMP
  Delete "$SMPROGRAMS\Biphase.lnk"
  Delete "$SMPROGRAMS\Biphase Command Prompt.lnk"
  RMDir /r "$INSTDIR\manual"
  Delete "$INSTDIR\uninstall.exe"
  RMDir $INSTDIR
  DeleteRegKey SHCTX "${LISTING}"
SectionEnd
