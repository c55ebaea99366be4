{% macro placement(x, y, size, rotation=0) -%}
annotation (Placement(transformation(origin = { {{- x | round(1) }}, {{ y -}} }, extent = { {-{{ size }}, -{{ size }}}, { {{- size }}, {{ size -}} } }, rotation = {{ rotation }})))
{%- endmacro %}
{% macro signals(variables, direction, y) %}
{% set pitch = 200 / [variables | length, 1] | max %}
{% for v in variables %}
  Modelica.Blocks.Interfaces.{{ v | type }}{{ direction }} {{ v.name | outer }}{{ v | attributes }} {{ v.description | string }}
    {{ placement(pitch * (loop.index - 0.5) - 100, y, [0.45 * pitch, 10] | min | round(1), -90) }};
{% endfor %}
{% endmacro %}
within;
model {{ name }}Fluid {{ summary | string }}
  // Written by {{ generator }} for {{ name }}.fmu (Model Exchange, FMI {{ fmi }}.0). Import that first, as {{ name }}_fmu.
  // Every output is that of the present instant, even where its description speaks of a step.
{% for p in pairs %}
{% set s = p.suffix %}

  replaceable package Medium{{ s }} = Modelica.Media.Interfaces.PartialMedium "Medium of {{ p.title }}"
    annotation (choicesAllMatching = true);
  parameter Real m_flow_nominal{{ s }}(unit = "kg/s", min = 1e-9) = {{ declared[p.passage.flow].nominal }} "Usual mass flow of {{ p.title }}";
  parameter Real dp_nominal{{ s }}(unit = "Pa", min = 0) = 0 "Pressure drop of {{ p.title }} at that flow{{ ", added to the FMU's" if p.passage.pressure_drop }}";
{% if p.passage.pressure_drop %}
  parameter Boolean use_fmu_dp{{ s }} = true "Whether the FMU's pressure drop acts between the ports"
    annotation (Evaluate = true);
{% endif %}
{% endfor %}

  parameter Boolean allowFlowReversal = true "If false, reverse flow passes with no heat and no friction from the FMU"
    annotation (Evaluate = true, Dialog(tab = "Assumptions"));
  parameter Real tau(unit = "s", min = 1e-6) = 1 "Time constant of the outlet's mixing volume at the usual flow"
    annotation (Dialog(tab = "Assumptions"));
  parameter Real c_p_tolerance(min = 0) = 0.07 "Share by which the specific heats of medium and FMU may differ"
    annotation (Dialog(tab = "Assumptions"));

{% for v in parameters %}
  parameter {{ v | type }} {{ v.name | outer }}{{ v | attributes }} = {{ v | literal(v.start) }} {{ v.description | string }}
    annotation (Dialog(group = "{{ name }}"));
{% endfor %}

{% for p in pairs %}
{% set s = p.suffix %}
{% set y = -60 * loop.index0 // [loop.length - 1, 1] | max %}
  Modelica.Fluid.Interfaces.FluidPort_a port_a{{ s }}(redeclare final package Medium = Medium{{ s }}) "Inlet of {{ p.title }}"
    {{ placement(-100, y, 10) }};
  Modelica.Fluid.Interfaces.FluidPort_b port_b{{ s }}(redeclare final package Medium = Medium{{ s }}) "Outlet of {{ p.title }}"
    {{ placement(100, y, 10) }};
{% endfor %}

{{ signals(inputs, "Input", 110) }}
{{ signals(outputs, "Output", -110) }}
  {{ name }}_fmu fmu(
{% for v in parameters %}
    final {{ v.name | inner }} = {{ v.name | outer }}{{ "," if not loop.last }}
{% endfor %}
  ) "The imported block";
{% for p in pairs %}
{% set s = p.suffix %}

  Real m_flow{{ s }}(unit = "kg/s", nominal = {{ declared[p.passage.flow].nominal }}) "Mass flow from port_a{{ s }} to port_b{{ s }}";
  Real dp{{ s }}(unit = "Pa") "Pressure at port_a{{ s }} less that at port_b{{ s }}";
  Real Q_flow{{ s }}(unit = "W") "Heat that {{ p.title }} gains";
  Real h_mixed{{ s }}(unit = "J/kg", nominal = 1e5) "Enthalpy in the mixing volume, with which {{ p.title }} leaves";
{% endfor %}

protected
{% for p in pairs %}
{% set s = p.suffix %}
  Real h_upstream{{ s }}(unit = "J/kg");
  Real X_upstream{{ s }}[Medium{{ s }}.nXi];
  Real T_upstream{{ s }}(unit = "K", start = {{ declared[p.passage.inlet].start }});
  Real relative_flow{{ s }};
  Real Q_medium{{ s }}(unit = "W") "Heat that the medium would need to reach the FMU's outlet temperature";
{% endfor %}

initial equation
{% for p in pairs %}
{% set s = p.suffix %}
  h_mixed{{ s }} = Medium{{ s }}.specificEnthalpy(Medium{{ s }}.setState_pTX({{ p.passage.filling.pressure | outer }}, {{ "T_start" if has_start else declared[p.passage.inlet].start }}, Medium{{ s }}.X_default));
{% endfor %}

equation
{% for v in inputs %}
  fmu.{{ v.name | inner }} = {{ v.name | outer }};
{% endfor %}
{% for v, value in held %}
  fmu.{{ v.name | inner }} = {{ v | literal(value) }};
{% endfor %}
{% for v in outputs %}
  {{ v.name | outer }} = fmu.{{ v.name | inner }};
{% endfor %}
{% for p in pairs %}
{% set s = p.suffix %}
{% set a, b, m, Medium, inlet = "port_a" ~ s, "port_b" ~ s, "m_flow" ~ s, "Medium" ~ s, declared[p.passage.inlet] %}

  // The mass of {{ p.title }} and its substances pass straight through.
  {{ m }} = {{ a }}.m_flow;
  {{ a }}.m_flow + {{ b }}.m_flow = 0;
  {{ a }}.Xi_outflow = inStream({{ b }}.Xi_outflow);
  {{ b }}.Xi_outflow = inStream({{ a }}.Xi_outflow);
  {{ a }}.C_outflow = inStream({{ b }}.C_outflow);
  {{ b }}.C_outflow = inStream({{ a }}.C_outflow);

  // The FMU knows one direction, so its inlet is whichever port the flow enters by.
  // Properties are taken at a fixed pressure, or the pressure drop would act on its own inputs.
  fmu.{{ p.passage.flow }} = if allowFlowReversal then noEvent(abs({{ m }})) else noEvent(max({{ m }}, 0));
  h_upstream{{ s }} = if allowFlowReversal then noEvent(if {{ m }} >= 0 then inStream({{ a }}.h_outflow) else inStream({{ b }}.h_outflow)) else inStream({{ a }}.h_outflow);
  X_upstream{{ s }} = if allowFlowReversal then noEvent(if {{ m }} >= 0 then inStream({{ a }}.Xi_outflow) else inStream({{ b }}.Xi_outflow)) else inStream({{ a }}.Xi_outflow);
  T_upstream{{ s }} = {{ Medium }}.temperature({{ Medium }}.setState_phX({{ p.passage.filling.pressure | outer }}, h_upstream{{ s }}, X_upstream{{ s }}));
{% if inlet.low > -1e300 and inlet.high < 1e300 %}
  // A solver's trial may leave the FMU's limits. Only a result may not.
  fmu.{{ p.passage.inlet }} = noEvent(min(max(T_upstream{{ s }}, {{ inlet | literal(inlet.low) }}), {{ inlet | literal(inlet.high) }}));
  assert(noEvent(T_upstream{{ s }} >= {{ inlet | literal(inlet.low) }} and T_upstream{{ s }} <= {{ inlet | literal(inlet.high) }}),
    "{{ name }}Fluid: the inlet temperature of {{ p.title }} must be {{ inlet.limits(si=True) }}");
{% else %}
  fmu.{{ p.passage.inlet }} = T_upstream{{ s }};
{% endif %}

  // The FMU's heat goes into a small mixing volume. So energy is conserved in any medium, and nothing is divided by the flow.
  Q_flow{{ s }} = {{ p.sign }}fmu.{{ p.heat }};
  tau * m_flow_nominal{{ s }} * der(h_mixed{{ s }}) = Q_flow{{ s }}
    + noEvent(max({{ m }}, 0)) * (inStream({{ a }}.h_outflow) - h_mixed{{ s }})
    + noEvent(max(-{{ m }}, 0)) * (inStream({{ b }}.h_outflow) - h_mixed{{ s }});
  {{ a }}.h_outflow = h_mixed{{ s }};
  {{ b }}.h_outflow = h_mixed{{ s }};

  // The added drop is quadratic, and turns linear below 1% of the usual flow so that its slope is never 0.
  relative_flow{{ s }} = {{ m }} / m_flow_nominal{{ s }};
  dp{{ s }} = {{ a }}.p - {{ b }}.p;
  dp{{ s }} = dp_nominal{{ s }} * relative_flow{{ s }} * sqrt((relative_flow{{ s }} ^ 2 + 1e-4) / (1 + 1e-4)){{ "" if p.passage.pressure_drop else ";" }}
{% if p.passage.pressure_drop %}
    + (if use_fmu_dp{{ s }} then noEvent(if {{ m }} >= 0 then fmu.{{ p.passage.pressure_drop }} else -fmu.{{ p.passage.pressure_drop }}) else 0);
{% endif %}

  // Another fluid than the FMU's would carry the right heat at a wrong temperature. A trickle is not judged, since its
  // outlet may be too hot for the medium, and nor are the last 50 J/kg, where a ratio means nothing.
{% if p.boils %}
  // Nor is an outlet above 100 degC, as after stagnation: the medium might take it for steam.
{% endif %}
{% set judged = "fmu.%s > 0.01 * m_flow_nominal%s" % (p.passed, s) ~ (" and fmu.%s < 373.15" % p.passage.outlet if p.boils else "") %}
  Q_medium{{ s }} = fmu.{{ p.passed }} * ({{ Medium }}.specificEnthalpy({{ Medium }}.setState_pTX({{ p.passage.filling.pressure | outer }},
    noEvent(if {{ judged }} then fmu.{{ p.passage.outlet }} else T_upstream{{ s }}), X_upstream{{ s }})) - h_upstream{{ s }});
  assert(noEvent(not ({{ judged }}) or abs(Q_medium{{ s }} - Q_flow{{ s }}) <= c_p_tolerance * abs(Q_flow{{ s }}) + 50 * fmu.{{ p.passed }}),
    "{{ name }}Fluid: in {{ Medium }}, the FMU's {{ p.heat }} does not give its {{ p.passage.outlet }}. Build the FMU with the fluid that {{ Medium }} describes, see that a component of your own sets both, or raise c_p_tolerance");
{% endfor %}

  annotation (
    Icon(graphics = {
      Rectangle(extent = { {-100, -100}, {100, 100} }, lineColor = {0, 0, 0}, fillColor = {255, 236, 179}, fillPattern = FillPattern.Solid),
      Text(extent = { {-90, 30}, {90, 70} }, textString = "%name"),
      Text(extent = { {-80, -15}, {80, 15} }, textString = "{{ name }}")}),
    Documentation(info = "<html>
<p>This model gives fluid ports to {{ name }}.fmu. It belongs to the FMU that was written with it, whose values are its defaults.</p>
<p>A parameter may not change the number of the FMU's states. These choices were fixed when the FMU was built:</p>
<ul>
{% for v in choices %}
<li>{{ v.name }} = {{ v.show(v.start) }}</li>
{% endfor %}
</ul>
</html>"));
end {{ name }}Fluid;
