# make -C testbenches/cocotb CORE=/absolute/folder [NAME=polarflip_decoder]
HERE := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))
CORE ?= $(HERE)../../hdl_out
NAME ?= polarflip_decoder
export CORE
export PYTHONPATH := $(HERE)

SIM ?= icarus
TOPLEVEL_LANG := verilog
TOPLEVEL := $(NAME)
MODULE := decoder_bench
VERILOG_SOURCES := $(CORE)/$(NAME).v

include $(shell cocotb-config --makefiles)/Makefile.sim
