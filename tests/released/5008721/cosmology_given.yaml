!astro_frwfree.cosmology.flrw.DataDrivenFLRW
H0: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: km / (Mpc s)}
  value: 73.0
H0_origin: given
Neff: 3.04
Ob0: 0.0
Ok0: 0.0
Ok0_fitted: 1
Om0: 0.3
Om0_fitted: 0
Tcmb0: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: K}
  value: 2.7255
coefficients: !astropy.units.Quantity
  unit: &id001 !astropy.units.Unit {unit: ''}
  value: !numpy.ndarray
    buffer: !!binary |
      OFpDVkI1MjJDRUFGc0t0OEhQbmlQeHVHVE9kalRPTy85L0xEaTl1TnFUOWQ2cjBldENTN1A3NXFv
      ZHZwbWFlL1c4ZEpLUXF0aFQ4ZDNtMm5Va1J0djVYM0JFOW41MGcvRWpVOGM2dU1hVDl0cElpbm81
      MXd2L1ZIN0F3emoySS9mNHp2ZWpXU043OEJ4OUcra2FRenY1Z2R2ZXdxNVEwLy9jQ3diYUowTWo4
      PQ==
    dtype: float64
    order: C
    shape: !!python/tuple [16]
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
- !!python/tuple [method, measure]
- !!python/tuple [basis, all-time]
- !!python/tuple [n_basis, 16]
- !!python/tuple [z_min, 0.01]
- !!python/tuple [chi2, 331.6788448515594]
- !!python/tuple [dof, 303]
- !!python/tuple
  - supernovae
  - {chi2: 317.3094085131323, n: 300, simulated: 'mock of the universe ''evolving''
      with H0=70 km / (Mpc s), Ok0=0'}
- !!python/tuple
  - bao 1
  - {chi2: 1.2709579682113878, n: 6, simulated: 'mock of the universe ''evolving''
      with H0=70 km / (Mpc s), Ok0=0'}
- !!python/tuple
  - bao 2
  - {chi2: 2.8620745568790263e-05, n: 1, simulated: 'mock of the universe ''evolving''
      with H0=70 km / (Mpc s), Ok0=0'}
- !!python/tuple
  - H
  - {chi2: 11.311872768249927, n: 2, simulated: 'mock of the universe ''evolving''
      with H0=70 km / (Mpc s), Ok0=0'}
- !!python/tuple
  - r_d
  - {chi2: 0.352305812538699, n: 1, simulated: 'mock of the universe ''evolving''
      with H0=70 km / (Mpc s), Ok0=0'}
- !!python/tuple
  - lenses
  - {chi2: 1.4342711686814513, n: 1}
- !!python/tuple
  - bao
  - {H0_rd_err_km_s: 208.55605414875072, H0_rd_km_s: 9905.162734870204}
- !!python/tuple
  - points
  - H:
      H:
      - [0.4, 0.9]
      - [0.1407, -0.1319]
      - [0.06712, 0.05015]
    bao 1:
      D_M:
      - [0.5, 1.0, 2.3]
      - [-0.006704, -0.00277, 0.0006113]
      - [0.01483, 0.00852, 0.005032]
      H:
      - [0.5, 1.0, 2.3]
      - [-0.003569, 0.009247, -0.003963]
      - [0.008685, 0.01162, 0.022]
    bao 2:
      D_M:
      - [1090.0]
      - [-1.9e-06]
      - [0.0003551]
    supernovae:
      D_M:
      - [0.01604, 0.02332, 0.03337, 0.04768, 0.06987, 0.1059, 0.1498, 0.2094, 0.2993,
        0.433, 0.6289, 0.878, 1.344, 1.942]
      - [-0.0007143, -0.02782, 0.01214, 0.01686, -0.01855, 0.006533, -0.00485, 0.0004158,
        0.001076, 0.006492, 0.006757, -0.00826, -0.02216, 0.03234]
      - [0.02386, 0.02337, 0.02146, 0.0195, 0.02128, 0.01535, 0.01098, 0.008571, 0.009084,
        0.01024, 0.01356, 0.01575, 0.04287, 0.07043]
modes: !astropy.units.Quantity
  unit: *id001
  value: !numpy.ndarray
    buffer: !!binary |
      ZFpHK2R4TklwRHBCcThheFRFdHpQOHlOOHhxRVNaUS9GZzl6WGdmeFpUOHhmTldwRVJWNnZ6aGQy
      R2ZKNm9pL3p5L0xWVFovTkQ4clgwaER6QVZodi9va3FmZlFySEUvNEhUSFZBTmZjNzlqODI3ejF4
      dHdQMUZMNmlsdnQyZS9aZFpEdGxqaFhUL3RaZjFiVXA5UnZ3dVdlRkJxUGt3L2lvTWJJOTcrVEw4
      QUFBQUFBQUFBQUFBQUFBQUFBQUFBMFhvcktxcFluRG9pR21IYjdwTzBQNVMweXNnK2tzYy8wZG9U
      aERaVXhEOTRjZGRtTFpLZ1AxTXpKUUd5TUthL1owSTBHQkJMbHI4a0p2U0ZOVEdMUDR5UlBuVk9q
      MjAvaXkzRG1iUWVZcjh6Vk9MYjI3OWV2L3FreWJ4YWIxay8wM244SkJNN01iK2pWb2ZMdHBqUHZp
      SlJFcHhOUkNxL2NZYUxRYWhMTmo4QUFBQUFBQUFBZ0FBQUFBQUFBQUNBTGJnd1cvQzd4THFiSG45
      aVFkU2pQNXlSNG5rcUphOC9mdWNSSGxvWXVEOERRQXhtaVBhclA1TUQ0WUYyRm1rL1ZDWjFxMlRa
      WXIreHB4V3dib1J2djY3WGJ0S1JVSG8vVEgrMjNnSFFZcjhPWjBwOXRRQkhQK01RWDVzRFBrYS95
      NHlUbzIzVVFqOHU0dldYMDlsQnYwRjFlQWN5MmtBL2hXeHYyMDhITzc4QUFBQUFBQUFBQUFBQUFB
      QUFBQUFBa0U3Z2RCc1lqenIraHU2bTNvT2FQNmprVU1FQWRaNC9hNStMZ3dKL1BML1FlcFU1aHhw
      d3YzQUJmbkRJa2FFLzRQUERzSFZxb3o4djBLKzJGdk5uUHpDa3dvaVVQNEsvV0NOVy9jbHBTTDlS
      L28rMnFzMWlQNEFYNnF5dGN5WS9zWjkzb1plY0xML1U0bkdPSmVnMHY2NEJaQnV5dE9hK1NtbXV5
      cUZjRVQ4QUFBQUFBQUFBQUFBQUFBQUFBQUFBN0Ztb2lIVjdxRHBLQjY0UjF4aVpQN0JLOGVCTVFh
      by9EWVhob3M0anNUOVVHUmJLVmtHMlB3dStvTUhNRHFNL2lIeUE5amRzajc5enY5WEtMS21DdnpU
      alhzdGdSM0EveUNqSzk1aEZkai93a0pNT2JCSm92d2QrSUpJYlB5VS9wTUNSQ29uZVFiK0xPUUJH
      S0c5RlA3amo1UTZUb3ltL2xjWFZTZmFxRVQ4QUFBQUFBQUFBQUFBQUFBQUFBQUFBNjkyMUJialF2
      enJJY3RqVS9rTnpQMndqbVNOWjZKQS9WL2VhT0VLRWxEOXYxdG5QdFVLVFA3ck9qbjY2c1pZLy9I
      cUs1VDBwbEwvYmxsRG9XU3VBdjNvL01TYkR3bjgvNExPZnRMazNhTCtGR21lYUJlbHlQL3plcUdo
      Yi8zSy9HZnhSdzZqbFhUOWdUazhYOHRjdXYyWTFxdjg0M2pnL0FxemdVSW8rUnI4QUFBQUFBQUFB
      QUFBQUFBQUFBQUFBL0s4UUU3RWdhTHBvblRMc1ZQcHZQeHh3SGJPTXlJOC9ldnBmK3pYcm1EK0lI
      ZnRCZUhPVFAzSmUzbXBFS0lzL0t6Q3Z1eTBRZEwrNDA4WWZGMDZldi80bnI4eHgwV1UvVmhlQW9z
      Y0tqRDhua3UzR0RVcDB2ellBTFFjZFNGUy8rOUlnSllUK003OEdRZ3RkdnB4VlA4Nlc2U1Y1MkVl
      L1U1WktJM0hTUkQ4QUFBQUFBQUFBZ0FBQUFBQUFBQUNBSmQ0cnBLdXJwN3ErdzRqOGdGeHJQMXN0
      dS96ajZZZy9JT3lpMU10OGxUL1BuaEg2OFJpV1AwL1dTZld5ZzRjL21HOTdlZk9DWEQ4WDVxNVJk
      citCdjhodWFYbWtyNDIvUlduK3ZRNXRpRDlvcExkUDh0ZHZQMUIrRFl6blludS9SaU8wRXVHblpE
      L1lxYTcreDVoWnY5RE9nOElnb21BL0FnZWVtYlB1VmI4QUFBQUFBQUFBZ0FBQUFBQUFBQUNBbzEy
      VHg1OExqRHFXVUVlTkU2cHRQNjQzWmdQZVRvcy9uWmVYNVZ6N2x6KzZZQWhVSmtTWlB5RmNMdlIy
      ckk0Ly9HamdTdk9nVUQvMll1RFpCMk9CdndmQVpYVGNyb1MvaXVIbXhpZzlYNzgvVjlKSXEwT0tQ
      dzZZTm9CSGVHRy9YL0grY1J5dGZMLzRIbW9FUGZGeFB6K0lkUVVQajBLL21DRjJnbFZpTmo4QUFB
      QUFBQUFBZ0FBQUFBQUFBQUNBQ0NkZDM5bEprenE4aXRNUCtJQmtQKytCWHE1UGU0TS96ZUdkdFpC
      UGtUODdEZmpxQk9tU1ArWXJaVk52SjRnLzNtWkt4aXhxVVQvY1R1cWJGQVo2dnk3L09xSDBDM3Ev
      R2p5dTlIemVZYjhIOGFURlo1Rm1QMDE3QWJOblFYdy9EMlpUczNTWGRMK01IZFV0QWlac3Y3L0cy
      VGFCbG5JL09zWXc2SXRWVTc4QUFBQUFBQUFBZ0FBQUFBQUFBQUNBcWhJSWZtcVpaN29tMEY5aEY5
      VnBQNkREQTdMblQ0Zy9XZjN3NEp2emxUOHFubjJNZjR1WVAySU4xbFYrenBBL1A5c2Q3NXZFYXov
      YnpNeDZrODE1dnpWazA2QStrMzYvS01DNHF4ek1aTCsxZ0dwQ3NhTm9QeGQ2ZDFIb0Ztdy8raTNO
      NHdmaFdUKzBBVEs2UTVkMnYwTW1QNWo2bVVlL09JbXRRTnpOZGo4QUFBQUFBQUFBZ0FBQUFBQUFB
      QUNBQVRTcUlCMklnanBJazB6cjVkZHdQMEpJMjVFbGJKQS9MR21SSDhMNG5qOTNRQ0xQNjU2aVB3
      YVpTblU0TEowL0h4aEtrUDh4aGovaXN3RE1VcGQydnc4NmlGMkhzNGUvenA0MHJNcjJlNzlDUXJV
      anl3NVdQeE9sUlBEYk9uYy84WHlkR2RaNGF6L3dxRHlyelFSWHYzeEpIeVNNTDNXL1g5N01HVlpH
      YmI4QUFBQUFBQUFBZ0FBQUFBQUFBQUNBRU9vZFRnckdnanBmTTJVNmYvaHJQOEMxR2FrQlQ0dy96
      SWgraEJpQm5EOTBuRUx6bVJpalB5VHdCbjFyTnFJL1BKVHIvNUJJbHo5SThLc0tWQUYzUHpwdWQ2
      MFJIMzIvY0xFR0VjUE1oYit0cHdvdEtkQjV2OXpJRytLbkNVTS9PSGwvdDhrT2RUL0hXSjhDMXdO
      M1A3eTBiMjZOT20wL3o2T3d0OElGVXo4QUFBQUFBQUFBZ0FBQUFBQUFBQUNBTlRvVnJyZEpnanBl
      cU05RGJFMWlQODdiNitYTVZJTS9QUkpQVnByaGxEL0Y5SU1mOXplZlA4ZGtxa1VTdnFFL3RJdzJ3
      eUJGbnovWlJ4NXIxazJVUHdlL2Q2d0UzSHcvN2RBNVN6SENhYjlsMndxbURkK0F2d0VZUUdHVmM0
      Ry9FaVlTL3BEcmVML3luOWhqQXg1cXYxcW54YmsxSjFPL0pqakhTUTdwTHI4QUFBQUFBQUFBZ0FB
      QUFBQUFBQUNBcUNjUXFCaHllVHF1cWgwcFRvaFJQeWIzcmFpZ1ZITS9VMVpJTE1KaGhqK0d0Zzgr
      bUk2U1AwRFFvMHR0ajVnL0JoMjh1NmxCbXo5eFRPMHl3djJaUDBTcld6WHVpSlUvS252NkVyTVRq
      ei9NWHZNTXhXeURQNG5Cb05KNXYzUS9DV041QldwellqLzJURCtDM1F4S1A4OGNXUXR6Z3lvL1NG
      S1JvZVBxL1Q0QUFBQUFBQUFBQUFBQUFBQUFBQUFB
    dtype: float64
    order: C
    shape: !!python/tuple [270]
name: given
power: 0
z_eq: 3400.0
z_max: 1090.0
