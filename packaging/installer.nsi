; The Windows installer, for one user. After packaging\bundle.cmd: makensis packaging\installer.nsi
; It packs dist\ofbstudio into dist\ofbstudio-VERSION-setup.exe.

Unicode true
; Wine without its 32-bit half needs this stub, which not every build of NSIS has.
!if /FileExists "${NSISDIR}\Stubs\zlib-amd64-unicode"
    Target amd64-unicode
!endif
!include LogicLib.nsh
!searchparse /file "..\ofbstudio\version.py" 'VERSION = "' VERSION '"'

!define NAME "OFB Studio"
!define BUNDLE "..\dist\ofbstudio"
!define PROGRAM "$INSTDIR\${NAME}.exe" ; the one without a console
!define CLASSES "Software\Classes"
!define FILE_TYPE "OFBStudio.Project"
!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\ofbstudio"

Name "${NAME}"
OutFile "..\dist\ofbstudio-${VERSION}-setup.exe"
Icon "${BUNDLE}\icon.ico"
UninstallIcon "${BUNDLE}\icon.ico"
RequestExecutionLevel user
ManifestDPIAware true
XPStyle on
InstallDir "$LOCALAPPDATA\Programs\${NAME}"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation
LicenseText "${NAME} is free. The licences of the packages that it carries are installed with it." "Next"
LicenseData "..\LICENSE"
UninstallText "This removes ${NAME}. Your projects, exports and settings stay."

Page license
Page directory
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

; A program that is running cannot be opened for writing.
!macro RequireClosed FILE
    ${If} ${FileExists} "${FILE}"
        ClearErrors
        FileOpen $0 "${FILE}" a
        ${If} ${Errors}
            MessageBox MB_ICONSTOP "${NAME} is running. Close it, then try again." /SD IDOK
            Abort
        ${EndIf}
        FileClose $0
    ${EndIf}
!macroend

; By name, since the user may have saved work beside the program.
!macro RemoveBundle
    !insertmacro RequireClosed "${PROGRAM}"
    !insertmacro RequireClosed "$INSTDIR\ofbstudio.exe"
    RMDir /r "$INSTDIR\_internal"
    RMDir /r "$INSTDIR\licences"
    Delete "${PROGRAM}"
    Delete "$INSTDIR\ofbstudio.exe"
    Delete "$INSTDIR\icon.ico"
!macroend

!macro TellExplorer
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)" ; file types have changed
!macroend

Section
    ${If} ${FileExists} "$INSTDIR\ofbstudio.exe"
        !insertmacro RemoveBundle
    ${ElseIf} ${FileExists} "$INSTDIR\_internal\*.*"
    ${OrIf} ${FileExists} "$INSTDIR\licences\*.*"
        MessageBox MB_ICONSTOP "$INSTDIR holds other files. Choose an empty folder." /SD IDOK
        Abort
    ${EndIf}
    SetOutPath "$INSTDIR"
    File /r "${BUNDLE}\*"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    SetOutPath "$DOCUMENTS" ; where the shortcut starts
    CreateShortcut "$SMPROGRAMS\${NAME}.lnk" "${PROGRAM}" "" "$INSTDIR\icon.ico"

    WriteRegStr HKCU "${CLASSES}\.ofb" "" "${FILE_TYPE}"
    WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}" "" "${NAME} project"
    WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\DefaultIcon" "" "$INSTDIR\icon.ico"
    WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\shell\open\command" "" '"${PROGRAM}" "%1"'
    !insertmacro TellExplorer

    WriteRegStr HKCU "${ENTRY}" DisplayName "${NAME}"
    WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${ENTRY}" DisplayIcon "$INSTDIR\icon.ico"
    WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${ENTRY}" NoModify 1
    WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
SectionEnd

Section Uninstall
    !insertmacro RemoveBundle
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\${NAME}.lnk"
    ReadRegStr $0 HKCU "${CLASSES}\.ofb" ""
    ${If} $0 == "${FILE_TYPE}"
        DeleteRegKey HKCU "${CLASSES}\.ofb"
    ${EndIf}
    DeleteRegKey HKCU "${CLASSES}\${FILE_TYPE}"
    DeleteRegKey HKCU "${ENTRY}"
    !insertmacro TellExplorer
SectionEnd
