# Runs decoder_bench.py. CORE is the absolute path of a folder that `polarflip generate` has
# written, and NAME is the name of the core in it. This needs Icarus, and the Python packages cocotb
# 1.9 and cocotbext-axi.
HERE := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))
CORE ?= $(HERE)..
NAME ?= polarflip_decoder
export CORE
export PYTHONPATH := $(HERE)

SIM ?= icarus
TOPLEVEL_LANG := verilog
TOPLEVEL := $(NAME)
MODULE := decoder_bench
VERILOG_SOURCES := $(CORE)/$(NAME).v
# Each design gets its own build folder, named by a checksum. Going by the files' times, make would
# take an older core as already built.
SIM_BUILD := sim_build/$(SIM)-$(NAME)-$(firstword $(shell cksum <$(VERILOG_SOURCES)))

# cocotb's own target succeeds even if a test fails.
.PHONY: check
check: sim
	@! grep -q '<failure' $(COCOTB_RESULTS_FILE)

include $(shell cocotb-config --makefiles)/Makefile.sim
