!astro_frwfree.cosmology.DataDrivenFLRW
H0: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: km / (Mpc s)}
  value: 69.5362949096714
Neff: 3.04
Ob0: 0.0
Ok0: 0.011268507109220817
Ok0_fitted: 1
Om0: 0.3
Tcmb0: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: K}
  value: 2.7
coefficients: !astropy.units.Quantity
  unit: &id001 !astropy.units.Unit {unit: ''}
  value: !numpy.ndarray
    buffer: !!binary |
      QUFBQUFBQUFBRURzZnZPVmV4ajdQMXg5SnYxM2dmOC9OczhhMTMxYURNQT0=
    dtype: float64
    order: C
    shape: !!python/tuple [4]
extrapolate: warn
format_version: 1
m_nu: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: eV}
  value: !numpy.ndarray
    buffer: !!binary |
      QUFBQUFBQUFBQUFBQUFBQUFBQUFBTGdlaGV0UnVLNC8=
    dtype: float64
    order: C
    shape: !!python/tuple [3]
meta: !!python/tuple
- !!python/tuple [software, astro_frwfree 0.1.0]
- !!python/tuple [method, magnitude]
- !!python/tuple [basis, eds]
- !!python/tuple [n_basis, 5]
- !!python/tuple [z_min, 0.01]
- !!python/tuple [chi2, 135.49648768427178]
- !!python/tuple [dof, 120]
- !!python/tuple
  - supernovae
  - {chi2: 131.6249487567951, n: 120, simulated: 'mock of LambdaCDM(H0=70.0 km / (Mpc
      s), Om0=0.3, Ode0=0.65, Tcmb0=0.0 K, Neff=3.04, m_nu=None, Ob0=0.0)'}
- !!python/tuple
  - bao
  - {H0_rd_err_km_s: 233.6400288523749, H0_rd_km_s: 10172.845153736725, chi2: 3.8715389274766903,
    n: 6, simulated: 'mock of LambdaCDM(H0=70.0 km / (Mpc s), Om0=0.3, Ode0=0.65,
      Tcmb0=0.0 K, Neff=3.04, m_nu=None, Ob0=0.0)'}
modes: !astropy.units.Quantity
  unit: *id001
  value: !numpy.ndarray
    buffer: !!binary |
      UHBVejRDVDlnYjhBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFENlZN
      K0FrL1hHL1E5ZFEwaC9VaWI5WHZVY0JpK1NuUHdBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFB
      QUFBRVBYVU5JZjFIbS93ckIxSUUyeWpML01Wcjkrd2hyQ1B3VHFqeVdaYU5DL0FBQUFBQUFBQUFB
      QUFBQUFBQUFBQU1Hd2RTQk5zbnkvZjNRN0FlSU1sTDhFdXM4ai90alhQeVpBWVVpNkVmbS9iWUgw
      NG5HZy9UOEFBQUFBQUFBQUFIOTBPd0hpRElTL05IaDVFSXFqZXI5QXRJajMwYnErUHgyYlpXZWlz
      b2MvYXhQUkFkZy94cjhBQUFBQUFBQUFBRFI0ZVJDS28ycS84Q3p1Z0I2K2RiOEFFODZ5T29ldVB5
      TFVzdVRwdGIyL3ZINzN3c1JpelQ5bXBQYm9wYkNmUC9BczdvQWV2bVcv
    dtype: float64
    order: C
    shape: !!python/tuple [36]
name: curved
power: 0
z_max: 2.3
