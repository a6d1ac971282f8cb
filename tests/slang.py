"""Elaborates Verilog with slang, and fails on any error. Arguments are slang's own."""

import sys

from pyslang.driver import CommandLineOptions, Driver

driver = Driver()
driver.addStandardArgs()
accepted = (
    driver.parseCommandLine(" ".join(sys.argv), CommandLineOptions())
    and driver.processOptions()
    and driver.parseAllSources()
    and driver.runFullCompilation()
)
sys.exit(0 if accepted else 1)
