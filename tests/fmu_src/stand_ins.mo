package Modelica "The few names of the standard library that the wrappers and the example use, in their simplest form"
  package Constants
    constant Real pi = 3.141592653589793;
  end Constants;

  package Blocks
    package Interfaces
      connector RealInput = input Real;
      connector RealOutput = output Real;
      connector IntegerInput = input Integer;
      connector IntegerOutput = output Integer;
      connector BooleanInput = input Boolean;
      connector BooleanOutput = output Boolean;
    end Interfaces;
  end Blocks;

  package Media
    package Interfaces
      package PartialMedium "A liquid of constant specific heat, whose enthalpy is 0 at 0 degC"
        constant Real specificHeat = 1000;
        constant Integer nXi = 0;
        constant Integer nC = 0;
        constant Real X_default[1] = {1};

        record ThermodynamicState
          Real T;
        end ThermodynamicState;

        function setState_pTX
          input Real p, T, X[:];
          output ThermodynamicState state;
        algorithm
          state := ThermodynamicState(T = T);
        end setState_pTX;

        function setState_phX
          input Real p, h, X[:];
          output ThermodynamicState state;
        algorithm
          state := ThermodynamicState(T = 273.15 + h / specificHeat);
        end setState_phX;

        function temperature
          input ThermodynamicState state;
          output Real T;
        algorithm
          T := state.T;
        end temperature;

        function specificEnthalpy
          input ThermodynamicState state;
          output Real h;
        algorithm
          h := specificHeat * (state.T - 273.15);
        end specificEnthalpy;
      end PartialMedium;
    end Interfaces;

    package Water
      package ConstantPropertyLiquidWater
        extends Modelica.Media.Interfaces.PartialMedium(specificHeat = 4184);
      end ConstantPropertyLiquidWater;
    end Water;
  end Media;

  package Fluid
    package Interfaces
      connector FluidPort
        replaceable package Medium = Modelica.Media.Interfaces.PartialMedium;
        flow Real m_flow;
        Real p;
        stream Real h_outflow;
        stream Real Xi_outflow[Medium.nXi];
        stream Real C_outflow[Medium.nC];
      end FluidPort;

      connector FluidPort_a
        extends FluidPort;
      end FluidPort_a;

      connector FluidPort_b
        extends FluidPort;
      end FluidPort_b;
    end Interfaces;

    package Sources
      model Source "It leaves its pressure or flow to another equation"
        replaceable package Medium = Modelica.Media.Interfaces.PartialMedium;
        parameter Integer nPorts = 1;
        parameter Real T = 293.15;
        parameter Real X[Medium.nXi] = zeros(Medium.nXi);
        parameter Real C[Medium.nC] = zeros(Medium.nC);
        Modelica.Fluid.Interfaces.FluidPort_b ports[1](redeclare each package Medium = Medium);
      equation
        ports[1].h_outflow = Medium.specificHeat * (T - 273.15);
        ports[1].Xi_outflow = X;
        ports[1].C_outflow = C;
      end Source;

      model Boundary_pT
        extends Source;
        parameter Real p = 1e5;
      equation
        ports[1].p = p;
      end Boundary_pT;

      model MassFlowSource_T
        extends Source;
        parameter Real m_flow = 0;
      equation
        ports[1].m_flow = -m_flow;
      end MassFlowSource_T;
    end Sources;
  end Fluid;
end Modelica;
