"""pvpython read_with_paraview.py SERIES...: prints as JSON what ParaView makes of each series."""
import json
import sys

from paraview import servermanager, simple


def means(integral, name):
    cells = servermanager.Fetch(integral).GetCellData()
    array = cells.GetArray(name)
    return array and [value / cells.GetArray("Volume").GetValue(0) for value in array.GetTuple(0)]


def streamline(reader):
    """Its ends, if ParaView finds it. The seed is the middle of the domain."""
    bounds = reader.GetDataInformation().GetBounds()
    tracer = simple.StreamTracer(Input=reader, SeedType="Point Cloud", Vectors=["CELLS", "velocity"],
                                 IntegrationDirection="FORWARD", MaximumStreamlineLength=0.1)
    tracer.SeedType.Center = [(low + high) / 2 + 1e-3 for low, high in zip(bounds[::2], bounds[1::2])]
    tracer.SeedType.NumberOfPoints, tracer.SeedType.Radius = 1, 0
    tracer.UpdatePipeline(0)
    line = servermanager.Fetch(tracer)
    count = line.GetNumberOfPoints()
    return [line.GetPoint(0), line.GetPoint(count - 1)] if count else None


def arrow(reader):
    """The extent of one glyph."""
    centres = simple.CellCenters(Input=reader)
    centres.UpdatePipeline(0)
    glyphs = simple.Glyph(Input=centres, GlyphType="Line",
                          OrientationArray=["POINTS", "velocity"], ScaleArray=["POINTS", "velocity"],
                          GlyphMode="All Points")
    glyphs.ScaleFactor, glyphs.GlyphType.Resolution = 1, 1
    merged = simple.MergeBlocks(Input=glyphs, MergePoints=False)
    merged.UpdatePipeline(0)
    lines = servermanager.Fetch(merged)
    start, end = (lines.GetPoint(lines.GetNumberOfPoints() - back) for back in (2, 1))
    return [b - a for a, b in zip(start, end)]


def read(path):
    reader = simple.OpenDataFile(path)
    reader.UpdatePipelineInformation()
    integral = simple.IntegrateVariables(Input=reader)
    found = {"times": list(reader.TimestepValues), "density": [], "velocity": [], "magnetic": []}
    for time in found["times"]:
        integral.UpdatePipeline(time)
        for name in "density", "velocity", "magnetic":
            found[name].append(means(integral, name))
    if found["velocity"][0]:
        found.update(streamline=streamline(reader), arrow=arrow(reader))
    return found


print(json.dumps([read(path) for path in sys.argv[1:]]))
