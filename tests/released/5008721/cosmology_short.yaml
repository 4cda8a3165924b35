!astro_frwfree.cosmology.flrw.DataDrivenFLRW
H0: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: km / (Mpc s)}
  value: 67.74
H0_origin: placeholder
Neff: 3.04
Ob0: 0.0486
Ok0: 0.0
Ok0_fitted: 1
Om0: 0.296621864
Om0_fitted: 1
Tcmb0: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: K}
  value: 2.7255
coefficients: !astropy.units.Quantity
  unit: &id001 !astropy.units.Unit {unit: ''}
  value: !numpy.ndarray
    buffer: !!binary |
      QUFBQUFBQUFBRURrc1RRazVkOEFRQnQ1VlVWSGJlYy94RUs3K2UxMEFjQT0=
    dtype: float64
    order: C
    shape: !!python/tuple [4]
extrapolate: warn
format_version: 2
m_nu: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: eV}
  value: !numpy.ndarray
    buffer: !!binary |
      QUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUE=
    dtype: float64
    order: C
    shape: !!python/tuple [3]
meta: !!python/tuple
- !!python/tuple [software, astro_frwfree 0.1.0]
- !!python/tuple [method, magnitude]
- !!python/tuple [basis, eds]
- !!python/tuple [n_basis, 5]
- !!python/tuple [z_min, 0.01012]
- !!python/tuple [chi2, 1034.8647070359557]
- !!python/tuple [dof, 1056]
- !!python/tuple
  - supernovae
  - {chi2: 1025.8218715359449, citation: 'Scolnic et al. 2018, ApJ 859, 101', columns: 'z=zcmb,
      z_hel=zhel, mag=mb, mag_err=dmb, name=name', covariance: 'dmb plus the systematics
      in sys_DS17f.txt, interpolated from its bins', dataset: pantheon, n: 1048, source: dscolnic/Pantheon/7eb29dc87ba223b4ec8457cd3cccba1216c36fb7,
    table: lcparam_full_long_zhel.txt}
- !!python/tuple
  - bao
  - {H0_rd_err_km_s: 115.16570322098943, H0_rd_km_s: 10113.254206504482, chi2: 9.042835500010892,
    citation: 'DESI Collaboration 2025, arXiv:2503.14738', covariance: desi_gaussian_bao_ALL_GCcomb_cov.txt,
    dataset: desi-dr2, n: 13, source: CobayaSampler/bao_data/bb0c1c9009dc76d1391300e169e8df38fd1096db,
    table: desi_gaussian_bao_ALL_GCcomb_mean.txt}
modes: !astropy.units.Quantity
  unit: *id001
  value: !numpy.ndarray
    buffer: !!binary |
      NXhxa3JpdkFicjhBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFB
      QUFBQUFBQTlXMTJkR2tTY3I4ZzF1emNoT3lhUHdBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFB
      QUFBQUFBQUFBQUFBQUEzSHFxVTUvdmZEOHVvWW1TTXU2MXYxc0gwb3Z5Mk1NL0FBQUFBQUFBQUFB
      QUFBQUFBQUFBQUFBQUFBQUFBQUFBRjF0TFgrdGJoYjlZcXNCMmlxakxQNzNab1RvU0xlNi9OWVY5
      L2krdjhUOEFBQUFBQUFBQUFBQUFBQUFBQUFBQStwTlkzZnF3Y3o5VCt5RDZER21udjRGbVpDc2Ey
      cnkvZnE0VjVHTER6RDhBQUFBQUFBQUFBQUFBQUFBQUFBQUE=
    dtype: float64
    order: C
    shape: !!python/tuple [30]
name: PantheonDESI
power: 0
z_eq: 0.0
z_max: 2.33
