<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-ofbstudio-project">
    <comment>OFB Studio project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="ofbstudio"/>
    <glob pattern="*.ofb"/>
  </mime-type>
</mime-info>
