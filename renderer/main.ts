import './no-eval';
import '@fontsource-variable/inter';
import { mount } from 'svelte';
import App from './App.svelte';
import { openBridge } from './bridge/bridge';
import { Lab } from './bridge/lab.svelte';
import './theme.css';

mount(App, { target: document.body, props: { lab: new Lab(openBridge()) } });
