<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="text/x-ecat">
    <comment>Tokenwarp Petri net</comment>
    <sub-class-of type="text/plain"/>
    <icon name="org.tokenwarp.Tokenwarp"/>
    <glob pattern="*.ecat"/>
    <magic priority="40">
      <match type="string" offset="0" value="ecat 1"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-pnml+xml">
    <comment>PNML Petri net</comment>
    <sub-class-of type="application/xml"/>
    <icon name="org.tokenwarp.Tokenwarp"/>
    <glob pattern="*.pnml"/>
  </mime-type>
</mime-info>
