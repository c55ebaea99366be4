within;
model HotWater "A collector, a pipe and a tank on a clear day, with a steady draw"
  package Water = Modelica.Media.Water.ConstantPropertyLiquidWater;

  model Pump "An ideal pump, whose flow follows its set point with a lag"
    replaceable package Medium = Modelica.Media.Interfaces.PartialMedium;
    parameter Real tau(unit = "s") = 10 "Time constant";
    Modelica.Fluid.Interfaces.FluidPort_a port_a(redeclare package Medium = Medium);
    Modelica.Fluid.Interfaces.FluidPort_b port_b(redeclare package Medium = Medium);
    Modelica.Blocks.Interfaces.RealInput m_flow_set(unit = "kg/s");
    Real m_flow(unit = "kg/s", start = 0, fixed = true, nominal = 0.1);
  equation
    tau * der(m_flow) = m_flow_set - m_flow;
    port_a.m_flow = m_flow;
    port_b.m_flow = -m_flow;
    port_a.h_outflow = inStream(port_b.h_outflow);
    port_b.h_outflow = inStream(port_a.h_outflow);
    port_a.Xi_outflow = inStream(port_b.Xi_outflow);
    port_b.Xi_outflow = inStream(port_a.Xi_outflow);
    port_a.C_outflow = inStream(port_b.C_outflow);
    port_b.C_outflow = inStream(port_a.C_outflow);
  end Pump;

  RatedCollectorFluid collector(redeclare package Medium = Water, m_flow_nominal = 0.1, area = 4, dp_nominal = 5000);
  PipeFluid pipe(redeclare package Medium = Water, m_flow_nominal = 0.1, length = 15);
  MixedTankFluid tank(
    redeclare package Medium = Water,
    redeclare package Medium_load = Water,
    m_flow_nominal = 0.1,
    m_flow_nominal_load = 0.002,
    volume = 0.3);
  Pump pump(redeclare package Medium = Water);

  Modelica.Fluid.Sources.Boundary_pT vessel(redeclare package Medium = Water, p = 3e5, nPorts = 1);
  Modelica.Fluid.Sources.MassFlowSource_T mains(redeclare package Medium = Water, m_flow = 0.002, T = 285.15, nPorts = 1);
  Modelica.Fluid.Sources.Boundary_pT tap(redeclare package Medium = Water, p = 1e5, nPorts = 1);

  Real hourAngle(unit = "rad") = Modelica.Constants.pi * (time / 43200 - 1);
  Real solarHeat(unit = "J", start = 0, fixed = true, nominal = 1e6) "Heat that the loop has given to the tank";
equation
  connect(pump.port_b, collector.port_a);
  connect(collector.port_b, pipe.port_a);
  connect(pipe.port_b, tank.port_a);
  connect(tank.port_b, pump.port_a);
  connect(vessel.ports[1], pump.port_a);
  connect(mains.ports[1], tank.port_a_load);
  connect(tank.port_b_load, tap.ports[1]);

  // The pump starts when the collector is 2 K warmer than the tank, and gives its full flow at 7 K.
  pump.m_flow_set = 0.1 * min(1, max(0, (collector.T_sensor - tank.T_tank - 2) / 5));

  // This is the equinox, and the collector's tilt equals the latitude.
  collector.I_T = 950 * max(0, cos(hourAngle));
  collector.I_d = 100 * max(0, cos(hourAngle));
  collector.I_g = 0;
  collector.theta = acos(max(0, cos(hourAngle)));
  collector.theta_row = 0;
  collector.T_a = 288.15;
  collector.v_wind = 1;
  pipe.T_a = 288.15;
  tank.I_T = 0;
  tank.T_a = 293.15;
  tank.T_set = 328.15;
  tank.T_backup = 333.15;

  der(solarHeat) = tank.Q_u;
  annotation (experiment(StopTime = 86400, Interval = 300, Tolerance = 1e-6));
end HotWater;
