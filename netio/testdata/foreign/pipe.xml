<?xml version="1.0" encoding="UTF-8"?>
<pnml><net>
<token id="Default" red="0" green="0" blue="0"/>
<definition id="mu" name="mu" expression="2.5" defType="real" type="text"/>
<labels x="0" y="200" width="100" height="40"><text>Two "desks"</text></labels>
<place id="In line"><graphics><position x="8" y="8"/></graphics>
  <initialMarking><value>Default,2</value></initialMarking><capacity><value>3</value></capacity></place>
<transition id="serve"><graphics><position x="108" y="8"/></graphics><timed><value>true</value></timed>
  <infiniteServer><value>true</value></infiniteServer><priority><value>7</value></priority>
  <rate><value>2.5</value></rate><toolspecific tool="PIPE" version="5" rateDefinition="mu"/></transition>
<transition id="come"><timed><value>true</value></timed><rate><value>cap(In line) - #(In line, Default)</value></rate></transition>
<transition id="jump"><timed><value>false</value></timed><rate><value>3</value></rate><priority><value>2</value></priority></transition>
<arc id="a" source="In line" target="serve"><inscription><value>Default,1</value></inscription>
  <arcpath x="30" y="20"/><arcpath x="70" y="60"/><arcpath x="110" y="20"/></arc>
<arc id="b" source="come" target="In line"><inscription><value>1</value></inscription></arc>
<arc id="c" source="In line" target="jump"><inscription><value/></inscription><type value="inhibitor"/></arc>
<arc id="d" source="jump" target="In line"><inscription><value>Default,2</value></inscription></arc>
</net></pnml>
