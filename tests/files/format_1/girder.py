"""A simply supported girder of assumed size, in kN, m and tonnes."""

import openseespy.opensees as ops

SPAN = 15.0

ops.model("basic", "-ndm", 2, "-ndf", 3)
for tag in range(1, 6):
    ops.node(tag, SPAN * (tag - 1) / 4, 0.0)
ops.fix(1, 1, 1, 0)
ops.fix(5, 0, 1, 0)
ops.geomTransf("Linear", 1)
for tag in range(1, 5):
    ops.element("elasticBeamColumn", tag, tag, tag + 1, 0.06, 2.1e8, 0.01, 1, "-mass", 2.0)
