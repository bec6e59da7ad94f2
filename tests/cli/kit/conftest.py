import pytest
from importer import Model


@pytest.fixture(params=[2, 3], ids=["fmi2", "fmi3"])
def load(request, build, tmp_path):
    """Instantiates an FMU of the build, in each FMI version in turn."""
    models = []

    def instantiate(name, **options):
        folder = tmp_path / f"{len(models)} 100% odd"
        models.append(Model(build / f"{name}.fmi{request.param}.fmu", folder, **options))
        return models[-1]

    yield instantiate
    for model in models:
        model.fmu.freeInstance()
