model HotWater "A clear day with a steady draw. Import SolarWaterHeater.fmu first, as SolarWaterHeater_fmu."
  constant Real pi = Modelica.Constants.pi;
  SolarWaterHeater_fmu heater;
  Modelica.Units.SI.Angle hourAngle = 2 * pi * (mod(time, 86400) / 86400 - 0.5);
equation
  heater.theta = abs(hourAngle) "At the equinox, with the tilt equal to the latitude";
  heater.theta_row = 0;
  heater.I_d = 100 * max(0, cos(hourAngle));
  heater.I_g = 0;
  heater.I_T = 950 * max(0, cos(hourAngle));
  heater.T_a = 288.15;
  heater.T_room = 293.15;
  heater.m_dot_load = 200 / 86400;
  heater.T_mains = 285.15;
  heater.T_set = 328.15;
  heater.T_backup = 333.15;
  annotation (experiment(StopTime = 172800, Interval = 300));
end HotWater;
