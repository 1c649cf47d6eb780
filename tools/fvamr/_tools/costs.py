"""The options whose cost `bench --options` measures, each as overrides of one flow."""

# A blast in gas that varies everywhere, since limiters cost less where it is uniform.
FLOW = ("mesh.cells=64,64,64", "scheme.smooth_extrema=true", "time.max_steps=16", "initial.samples=1",
        "initial.density=1+0.3*sin(2*pi*(x+y))*cos(2*pi*z)", "initial.velocity_x=0.3*sin(2*pi*(y+z))",
        "initial.velocity_y=0.3*sin(2*pi*(z+x))", "initial.velocity_z=0.3*sin(2*pi*(x+y))")
BLOCKS = (16, 8)

MHD = ("physics.equations=mhd", "initial.magnetic_x=0.5", "initial.magnetic_y=0.4", "initial.magnetic_z=0.3")
MOVING_MASS = ("define.px=0.2*cos(5*t)", "define.py=0.2*sin(5*t)",
               "define.pull=-0.1/((x-px)^2+(y-py)^2+z^2+0.01)^1.5",
               "physics.gravity_x=pull*(x-px)", "physics.gravity_y=pull*(y-py)", "physics.gravity_z=pull*z")
PULSING_INFLOW = ("boundary.x_lower=inflow", "boundary.x_upper=outflow",
                  "inflow.velocity_x=(0.5+0.25*sin(20*t))*exp(-(y^2+z^2)/0.04)")
COOLING = "sources.energy=-0.05*density^2*temperature^-0.7"
ATMOSPHERE = ("boundary.z=reflect", "physics.gravity_z=-0.1")
FEW_STEPS = "time.max_steps=3"


def each(key: str, values: str, *others: str) -> dict[str, tuple[str, ...]]:
    return {f"{key} = {value}": (f"{key}={value}", *others) for value in values.split()}


OPTIONS: dict[str, tuple[str, ...]] = {
    "default": (),
    **each("scheme.smooth_extrema", "false"),
    **each("scheme.riemann", "llf hll glf hllc_hybrid acoustic linear roe"),
    **each("scheme.riemann", "exact", FEW_STEPS),
    **each("scheme.limiter", "minmod van_leer superbee fromm"),
    **each("scheme.variables", "conserved characteristic"),
    **each("scheme.method", "godunov wave"),
    **each("scheme.method", "fv4 hp", FEW_STEPS),
    "fv4 with rk3": ("scheme.method=fv4", "scheme.integrator=rk3", FEW_STEPS),
    **each("physics.eos", "isothermal", "physics.gamma=", "initial.pressure="),
    **each("physics.dual_energy", "true"),
    "one scalar": ("physics.scalars=a", "initial.a=x+0.5"),
    "five scalars": ("physics.scalars=a b c d e", "initial.a=x+0.5", "initial.b=y>0", "initial.c=r<0.1",
                     "initial.d=r", "initial.e=sin(6*z)^2"),
    "a mixture of three": ("physics.scalars=a b c", "initial.a=x+0.5", "initial.b=(0.5-x)*(y+0.5)",
                           "initial.c=(0.5-x)*(0.5-y)"),
    "constant gravity": ATMOSPHERE,
    "the same with an equilibrium": (*ATMOSPHERE, "equilibrium.density=exp(-z)",
                                     "equilibrium.pressure=0.1*exp(-z)"),
    "a steady potential": ("physics.potential=0.1*cos(2*pi*z)",),
    "a moving point mass": MOVING_MASS,
    **each("physics.self_gravity", "true"),
    "the same with open boundaries": ("physics.self_gravity=true", "boundary.all=diode"),
    "cooling by a power law": (COOLING,),
    "constant viscosity and conductivity": ("physics.viscosity=1e-4", "physics.conductivity=1e-4"),
    "viscosity that varies": ("physics.viscosity=1e-4*temperature^0.5",),
    **each("boundary.all", "outflow reflect diode"),
    "a pulsing inflow": PULSING_INFLOW,
    **each("refine.max_level", "1", "refine.variables=pressure", FEW_STEPS),
    "mhd": MHD,
    "mhd with hll": (*MHD, "scheme.riemann=hll"),
    "mhd with cleaning": (*MHD, "scheme.divergence=cleaning"),
    "mhd with resistivity": (*MHD, "physics.resistivity=1e-4"),
    "mhd between six walls": (*MHD, "boundary.all=reflect"),
    "relativistic": ("physics.equations=relativistic",),
    "relativistic with hll": ("physics.equations=relativistic", "scheme.riemann=hll"),
    "relativistic with taub_mathews": ("physics.equations=relativistic", "physics.eos=taub_mathews",
                                       "physics.gamma="),
}
