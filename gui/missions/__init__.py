"""The views of the three other missions: imaging, handovers and aircraft approach."""
