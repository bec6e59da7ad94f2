"""A small OSMP importer on FMPy, which reaches variables by name in both FMI versions."""

import ctypes

import fmpy
import fmpy.fmi2
import fmpy.fmi3


class Model:
    def __init__(self, path, folder, logging=False):
        fmpy.extract(path, unzipdir=folder)
        description = fmpy.read_model_description(folder)
        self.variables = {variable.name: variable for variable in description.modelVariables}
        self.is_fmi2 = description.fmiVersion == "2.0"
        self.log = []
        self.lent = {}
        self.time = 0
        self.fmu = (fmpy.fmi2.FMU2Slave if self.is_fmi2 else fmpy.fmi3.FMU3Slave)(
            guid=description.guid,
            unzipDirectory=str(folder),
            modelIdentifier=description.coSimulation.modelIdentifier,
            instanceName="instance",
        )

        def record(*arguments):
            self.log.append(arguments[-1].decode())

        if self.is_fmi2:
            callbacks = fmpy.fmi2.fmi2CallbackFunctions()
            callbacks.logger = fmpy.fmi2.fmi2CallbackLoggerTYPE(record)
            self.fmu.instantiate(callbacks=callbacks, loggingOn=logging)
        else:
            self.fmu.instantiate(logMessage=record, loggingOn=logging)

    def enter(self, start=0, stop=None):
        self.time = start
        if self.is_fmi2:
            self.fmu.setupExperiment(startTime=start, stopTime=stop)
            self.fmu.enterInitializationMode()
        else:
            self.fmu.enterInitializationMode(startTime=start, stopTime=stop)

    def initialise(self, start=0, stop=None, **parameters):
        for name, value in parameters.items():
            self[name] = value
        self.enter(start, stop)
        self.fmu.exitInitializationMode()

    def step(self, size=1):
        self.time += size
        return self.fmu.doStep(self.time - size, size)

    def legs(self, name):
        return [
            self.variables[f"{name}.{leg}"].valueReference for leg in ("base.lo", "base.hi", "size")
        ]

    def locate(self, name):
        """The address and size of a binary value."""
        if self.is_fmi2:
            low, high, size = self.fmu.getInteger(self.legs(name))
            return (high % 2**32) << 32 | low % 2**32, size
        reference = (ctypes.c_uint32 * 1)(self.variables[name].valueReference)
        size, pointer = (ctypes.c_size_t * 1)(), (fmpy.fmi3.fmi3Binary * 1)()
        self.fmu.fmi3GetBinary(self.fmu.component, reference, 1, size, pointer, 1)
        return ctypes.cast(pointer, ctypes.POINTER(ctypes.c_size_t))[0], size[0]

    def spoil_what_was_lent(self):
        for buffer in self.lent.values():
            ctypes.memset(buffer, 0xDD, len(buffer))

    def __getitem__(self, name):
        variable = self.variables.get(name)
        if not variable or variable.type == "Binary":
            return ctypes.string_at(*self.locate(name))
        value = getattr(self.fmu, "get" + variable.type)([variable.valueReference])[0]
        return value.decode() if isinstance(value, bytes) else value

    def __setitem__(self, name, value):
        if isinstance(value, bytes) and self.is_fmi2:
            self.lent[name] = ctypes.create_string_buffer(value, len(value))
            address = ctypes.addressof(self.lent[name])
            legs = [ctypes.c_int32(leg).value for leg in (address, address >> 32, len(value))]
            self.fmu.setInteger(self.legs(name), legs)
        else:
            variable = self.variables[name]
            getattr(self.fmu, "set" + variable.type)([variable.valueReference], [value])
