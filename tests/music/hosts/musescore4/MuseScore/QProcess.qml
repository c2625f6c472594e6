import StandIn

Process {}
